// Runs the project's tools. Their output goes to stderr, since `npm pack` owns stdout.

import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const root = fileURLToPath(new URL('..', import.meta.url))

export function run(command, args, { env, quiet = false, shell = false } = {}) {
  const result = spawnSync(command, args, {
    cwd: root,
    env: { ...process.env, ...env },
    stdio: quiet ? 'pipe' : ['ignore', 2, 2],
    maxBuffer: 1 << 26,
    shell,
  })
  if (result.status === 0) return
  if (quiet) process.stderr.write(`${result.stdout ?? ''}${result.stderr ?? ''}`)
  throw new Error(`${[command, ...args].join(' ')} failed`, { cause: result.error })
}

/** Runs a script from node_modules with this Node. */
export function runTool(script, args, options) {
  run(process.execPath, [join(root, 'node_modules', script), ...args], options)
}
