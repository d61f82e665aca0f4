// Installs and builds whatever is missing or out of date: the packages, dist/ and the prebuild.
// With --addon-optional, a machine that cannot compile the addon still gets a working package.
// With --portable, a machine that has Zig also makes the prebuilds for other Linux machines.

import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { compilePortable, findZig, PORTABLE_TARGETS } from './build-portable.mjs'
import { root, run, runTool } from './commands.mjs'
import { compileAddon } from './compile-addon.mjs'

const at = (path) => join(root, path)
const prebuildFor = (platform) => at(`prebuilds/${platform}/collapsar.node`)
const NATIVE_INPUTS = ['native', 'binding.gyp', 'scripts/compile-addon.mjs']

function filesUnder(path) {
  if (!statSync(at(path)).isDirectory()) return [path]
  return readdirSync(at(path))
    .sort()
    .flatMap((name) => filesUnder(`${path}/${name}`))
}

/** Runs `make` unless `output` exists and the inputs are as they were when it was made. */
async function refresh(name, inputs, output, make) {
  const hash = createHash('sha256')
  for (const file of inputs.flatMap(filesUnder)) hash.update(file).update(readFileSync(at(file)))
  const digest = hash.digest('hex')
  const stamp = at(`node_modules/.cache/collapsar/${name.replaceAll(' ', '-')}`)
  if (existsSync(output) && existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return
  console.error(`Building the ${name}…`)
  rmSync(stamp, { force: true })
  await make()
  mkdirSync(dirname(stamp), { recursive: true })
  writeFileSync(stamp, digest)
}

function installMissingPackages() {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(at('package.json'), 'utf8'))
  const names = Object.keys({ ...dependencies, ...devDependencies })
  if (names.every((name) => existsSync(at(`node_modules/${name}/package.json`)))) return
  console.error('Installing packages…')
  // npm passes its own flags down to scripts, and `npm pack --dry-run` must still install.
  const args = [
    'ci',
    '--ignore-scripts',
    '--include=dev',
    '--no-dry-run',
    '--no-audit',
    '--no-fund',
  ]
  run('npm', args, { shell: process.platform === 'win32' })
}

/** Makes a module of the reports' browser code as text, which bundlers carry like any other. */
function embedBrowserScripts() {
  runTool('typescript/bin/tsc', ['-p', 'lib/report/browser'])
  const folder = at('dist/report/browser')
  const declarations = readdirSync(folder).map((file) => {
    const code = JSON.stringify(readFileSync(join(folder, file), 'utf8'))
    return `export const ${basename(file, '.js')} = ${code}\n`
  })
  writeFileSync(at('dist/report/browser-scripts.js'), declarations.join(''))
  rmSync(folder, { recursive: true })
}

function compileLibrary() {
  rmSync(at('dist'), { recursive: true, force: true })
  runTool('typescript/bin/tsc', [])
  embedBrowserScripts()
  chmodSync(at('dist/cli/main.js'), 0o755)
}

function compileWithGyp() {
  // Headers beside this Node spare node-gyp a download.
  const prefix = resolve(process.execPath, '../..')
  const hasHeaders = existsSync(join(prefix, 'include/node/node_api.h'))
  const env = { JOBS: 'max', ...(hasHeaders && { npm_config_nodedir: prefix }) }
  const strip = process.platform === 'win32' ? [] : ['--strip']
  runTool('prebuildify/bin.js', ['--napi', '--target', process.versions.node, ...strip], {
    env,
    quiet: true,
  })
}

async function compileForThisMachine(output) {
  // The prebuilds for other machines are as out of date as this one's.
  rmSync(at('prebuilds'), { recursive: true, force: true })
  const { platform, arch } = process
  const has = (tool) => spawnSync(tool, ['--version']).status === 0
  const isUsual = output === prebuildFor(`${platform}-${arch}`)
  if (platform === 'win32' || (isUsual && has('python3') && has('make'))) return compileWithGyp()
  const compiler = process.env.CXX?.split(' ') ?? [['c++', 'g++', 'clang++'].find(has) ?? 'c++']
  return compileAddon({ compiler, platform, arch, output })
}

installMissingPackages()
await refresh('library', ['lib', 'tsconfig.json'], at('dist/index.js'), compileLibrary)

const { thisPlatform } = await import('../dist/kernels/addon.js')
const own = prebuildFor(thisPlatform())
try {
  await refresh('addon', NATIVE_INPUTS, own, () => compileForThisMachine(own))
} catch (error) {
  if (!process.argv.includes('--addon-optional')) throw error
  console.error('The addon did not compile, so the slower TypeScript backend will run.')
}

if (process.argv.includes('--portable')) {
  const zig = findZig()
  if (!zig) console.error("Zig was not found, so only this machine's prebuild is made.")
  for (const name of zig ? Object.keys(PORTABLE_TARGETS) : []) {
    const kept = at(`build-portable/${name}.node`)
    await refresh(`prebuild for ${name}`, NATIVE_INPUTS, kept, () =>
      compilePortable(zig, name, kept),
    )
    // A new file, since a running program may have the old one mapped.
    cpSync(kept, `${prebuildFor(name)}.new`)
    renameSync(`${prebuildFor(name)}.new`, prebuildFor(name))
  }
}
