// Installs and builds whatever is missing or out of date: the packages, dist/ and the prebuild.
// With --addon-optional, a machine that cannot compile the addon still gets a working package.

import { createHash } from 'node:crypto'
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { root, run, runTool } from './commands.mjs'

const at = (path) => join(root, path)
const prebuilds = at(`prebuilds/${process.platform}-${process.arch}`)

function filesUnder(path) {
  if (!statSync(at(path)).isDirectory()) return [path]
  return readdirSync(at(path))
    .sort()
    .flatMap((name) => filesUnder(`${path}/${name}`))
}

/** Runs `make` unless `output` exists and the inputs are as they were when it was made. */
function refresh(name, inputs, output, make) {
  const hash = createHash('sha256')
  for (const file of inputs.flatMap(filesUnder)) hash.update(file).update(readFileSync(at(file)))
  const digest = hash.digest('hex')
  const stamp = at(`node_modules/.cache/collapsar/${name}`)
  if (existsSync(output) && existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return
  console.error(`Building the ${name}…`)
  rmSync(stamp, { force: true })
  make()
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

function compileAddon() {
  // Headers beside this Node spare node-gyp a download.
  const prefix = resolve(process.execPath, '../..')
  const hasHeaders = existsSync(join(prefix, 'include/node/node_api.h'))
  const env = { JOBS: 'max', ...(hasHeaders && { npm_config_nodedir: prefix }) }
  const strip = process.platform === 'win32' ? [] : ['--strip']
  const args = ['--napi', '--target', process.versions.node, ...strip]
  rmSync(join(prebuilds, 'collapsar.node'), { force: true })
  runTool('prebuildify/bin.js', args, { env, quiet: true })
}

installMissingPackages()
refresh('library', ['lib', 'tsconfig.json'], at('dist/index.js'), compileLibrary)
try {
  refresh('addon', ['native', 'binding.gyp'], join(prebuilds, 'collapsar.node'), compileAddon)
} catch (error) {
  if (!process.argv.includes('--addon-optional')) throw error
  console.error('The addon did not compile, so the slower TypeScript backend will run.')
}
