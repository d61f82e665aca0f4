// Compiles the addon with nothing but a compiler that takes GCC's flags: for cross-compiling, and
// for machines that lack the Python and make that node-gyp needs. The flags follow binding.gyp.

import { execFile } from 'node:child_process'
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { availableParallelism, tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { root } from './commands.mjs'

const FLAGS = [
  ...['-std=c++17', '-O3', '-fPIC', '-pthread', '-fvisibility=hidden', '-fno-math-errno'],
  '-ffp-contract=off',
  '-DNAPI_VERSION=8',
  '-DNAPI_CPP_EXCEPTIONS',
  '-DNODE_ADDON_API_CPP_EXCEPTIONS_ALL',
  '-DNODE_API_NO_EXTERNAL_BUFFERS_ALLOWED',
  '-DNODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
]

const WIDER_SETS = [
  ['-DCOLLAPSAR_AVX2', '-mavx2'],
  ['-DCOLLAPSAR_AVX512', '-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl'],
]

/** `compiler` is a program and its first arguments. `output` is replaced only by a whole addon. */
export async function compileAddon({ compiler, platform, arch, output }) {
  const require = createRequire(import.meta.url)
  const headers = [
    require('node-api-headers').include_dir,
    dirname(require.resolve('node-addon-api')),
  ]
  const includes = ['-Inative', ...headers.flatMap((folder) => ['-isystem', folder])]
  const { common, perInstructionSet } = JSON.parse(readFileSync(join(root, 'native/sources.json')))
  const sets = [[], ...(arch === 'x64' ? WIDER_SETS : [])]
  const units = [
    ...common.map((source) => [source]),
    ...sets.flatMap((flags) => perInstructionSet.map((source) => [...flags, source])),
  ]
  const [program, ...first] = compiler
  const call = (...args) =>
    promisify(execFile)(program, [...first, ...args], { cwd: root, maxBuffer: 1 << 26 })

  const folder = mkdtempSync(join(tmpdir(), 'collapsar-'))
  try {
    const objects = units.map((_, at) => join(folder, `${at}.o`))
    const waiting = units.entries()
    const takeTurns = async () => {
      for (const [at, unit] of waiting)
        await call(...FLAGS, ...includes, '-c', ...unit, '-o', objects[at])
    }
    await Promise.all(Array.from({ length: availableParallelism() }, takeTurns))
    // Bound to its own `new`, the addon never meets an exception of Node's C++ library.
    const linking =
      platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : ['-s', '-Wl,-Bsymbolic']
    await call(
      '-shared',
      '-O3',
      '-pthread',
      ...linking,
      ...objects,
      '-o',
      join(folder, 'collapsar.node'),
    )
    mkdirSync(dirname(output), { recursive: true })
    copyFileSync(join(folder, 'collapsar.node'), `${output}.new`)
    renameSync(`${output}.new`, output)
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}
