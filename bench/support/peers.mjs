// Installs and starts the tools that we compare with, all inside bench/.cache.

import { execFileSync } from 'node:child_process'
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const benchFolder = fileURLToPath(new URL('..', import.meta.url))
export const cacheFolder = join(benchFolder, '.cache')
export const dataFolder = process.env.COLLAPSAR_DATA ?? join(benchFolder, '../../shared')

export function run(command, args, env = {}) {
  return execFileSync(command, args.map(String), {
    encoding: 'utf8',
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
    maxBuffer: 1 << 28,
  })
}

/** The path of a Python that has these packages from PyPI. */
export function pythonWith(...packages) {
  const environment = join(cacheFolder, 'venv')
  const python = join(environment, 'bin', 'python')
  if (!existsSync(python)) run('python3', ['-m', 'venv', environment])
  for (const name of packages) {
    const marker = join(environment, `has-${name}`)
    if (existsSync(marker)) continue
    run(python, ['-m', 'pip', 'install', '--quiet', name])
    writeFileSync(marker, '')
  }
  return python
}

/** A Java class path that holds these artifacts from Maven Central. */
export function classPathWith(...artifacts) {
  const folder = join(cacheFolder, 'jars')
  for (const artifact of artifacts) {
    const [, name, version] = artifact.split(':')
    if (existsSync(join(folder, `${name}-${version}.jar`))) continue
    run('mvn', ['-q', 'dependency:copy', `-Dartifact=${artifact}`, `-DoutputDirectory=${folder}`])
  }
  return join(folder, '*')
}

const resultPath = (name) => join(cacheFolder, 'results', `${name}.json`)

export function isRemembered(name) {
  return existsSync(resultPath(name)) && !process.argv.includes('--fresh')
}

/** A peer's runs take hours in all, so each is kept. `--fresh` measures them again. */
export function remembered(name, measure) {
  const path = resultPath(name)
  if (isRemembered(name)) return JSON.parse(readFileSync(path, 'utf8'))
  const result = measure()
  mkdirSync(join(cacheFolder, 'results'), { recursive: true })
  writeFileSync(path, JSON.stringify(result))
  return result
}
