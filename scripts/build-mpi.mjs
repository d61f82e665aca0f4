// Builds the optional MPI addon: `npm run build:mpi`. It works in an installed package too.

import { createRequire } from 'node:module'
import { join } from 'node:path'
import { root, run } from './commands.mjs'

const args = ['build', '--out', 'build-mpi', '--CDCOLLAPSAR_MPI=ON']

function installedCmakeJs() {
  try {
    return createRequire(import.meta.url).resolve('cmake-js/bin/cmake-js')
  } catch {
    return undefined
  }
}

try {
  const tool = installedCmakeJs()
  if (tool) run(process.execPath, [tool, ...args], { quiet: true })
  else run('npx', ['--yes', 'cmake-js@8', ...args], { quiet: true })
  console.log(join(root, 'build-mpi/Release/collapsar-mpi.node'))
} catch {
  console.error(
    'The MPI addon did not build. It needs CMake, a C++ compiler and Open MPI. On Debian or Ubuntu:\n' +
      '  sudo apt-get install cmake g++ make openmpi-bin libopenmpi-dev',
  )
  process.exitCode = 1
}
