// Starts ranks on this machine, over shared memory and loopback alone.

import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { root } from './files.js'
import { start, succeed } from './processes.js'

export const MPI_ENVIRONMENT = {
  OMPI_ALLOW_RUN_AS_ROOT: '1',
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1',
  OMPI_MCA_pml: 'ob1',
  OMPI_MCA_btl: 'self,vader',
  OMPI_MCA_oob_tcp_if_include: 'lo',
  OMPI_MCA_plm: 'isolated',
  OMPI_MCA_rmaps_base_oversubscribe: '1',
}

const missing = ['mpirun', 'mpicxx', 'cmake'].filter((tool) => spawnSync(tool, ['--version']).error)

/** Without Open MPI the test skips, or fails under COLLAPSAR_REQUIRE_DATA=1. */
export function requireMpi(testContext) {
  if (missing.length === 0) return
  const need = `Open MPI and CMake (not found: ${missing.join(', ')})`
  if (process.env.COLLAPSAR_REQUIRE_DATA === '1') throw new Error(`The tests need ${need}`)
  console.warn(`Skipping "${testContext.task.name}": it needs ${need}.`)
  testContext.skip(`needs ${need}`)
}

let building

export function buildMpiAddon(testContext) {
  requireMpi(testContext)
  building ??= succeed(process.execPath, [join(root, 'scripts/build-mpi.mjs')])
  return building
}

/** Runs Node with these arguments on each rank. */
export function mpirun(ranks, args, options) {
  // Ranks that wait would otherwise spin, and slow those that share their cores.
  const env = { ...MPI_ENVIRONMENT, OMPI_MCA_mpi_yield_when_idle: '1', COLLAPSAR_THREADS: '1' }
  const limited = ['--timeout', 150, '--bind-to', 'none', '-n', ranks]
  return start('mpirun', [...limited, process.execPath, ...args], {
    ...options,
    env: { ...env, ...options.env },
  })
}
