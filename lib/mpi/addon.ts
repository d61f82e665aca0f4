// Finds and loads the optional MPI addon.

import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import { CollapsarError, messageOf, systemCode } from '../errors.js'
import { packageFile } from '../package-files.js'

/** Matches kContract in native/binding/mpi.cpp. */
const CONTRACT = 2

/** Each call blocks until every rank has made it. */
export interface MpiAddon {
  collapsarContract: number
  /** Starts MPI if no thread has, and writes this process's rank and the number of ranks. */
  start(place: Uint32Array): void
  sum(numbers: Uint32Array): void
  /** `sum` for a few numbers, which sleeps while it waits. */
  meet(numbers: Uint32Array): void
  /** The sums over the ranks up to this one. */
  runningSum(numbers: Uint32Array): void
  /** A layout has the start of each rank's piece, and then the size of each. */
  exchange(sent: Uint8Array, out: Int32Array, received: Uint8Array, into: Int32Array): void
  finish(): void
}

export function loadMpiAddon(): MpiAddon {
  const folder = packageFile('') ?? 'node_modules/collapsar'
  const path = resolve(
    process.env.COLLAPSAR_MPI_ADDON || `${folder}/build-mpi/Release/collapsar-mpi.node`,
  )
  let problem = 'was built for another version of Collapsar'
  try {
    const addon: MpiAddon = createRequire(path)(path)
    if (addon.collapsarContract === CONTRACT) return addon
  } catch (error) {
    const isMissing = systemCode(error) === 'MODULE_NOT_FOUND'
    problem = isMissing ? 'is not built' : `did not load (${messageOf(error).split('\n')[0]})`
  }
  const advice = `Install CMake and Open MPI (on Debian: cmake, openmpi-bin and libopenmpi-dev), then run "npm run build:mpi" in ${folder}`
  throw new CollapsarError('mpi-unavailable', `The MPI addon ${problem}. ${advice}.`)
}
