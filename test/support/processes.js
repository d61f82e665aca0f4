import { spawn } from 'node:child_process'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { root } from './files.js'

export const command = join(root, 'dist/cli/main.js')

/** Starts a program. The result is a promise of how it ended, with the process as `child`. */
export function start(program, args, { input = '', env, cwd = root } = {}) {
  const child = spawn(program, args.map(String), { cwd, env: { ...process.env, ...env } })
  const output = { stdout: '', stderr: '' }
  for (const name of Object.keys(output)) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text
    })
  }
  // A program may end without reading its input.
  child.stdin.on('error', () => {}).end(input)
  const ended = new Promise((resolve, reject) => {
    child
      .on('error', reject)
      .on('close', (status, signal) => resolve({ status, signal, ...output }))
  })
  return Object.assign(ended, { child })
}

/** The program's stdout. Any exit but 0 is an error. */
export async function succeed(program, args, options) {
  const { status, signal, stdout, stderr } = await start(program, args, options)
  if (status === 0) return stdout
  throw new Error(`${program} ${args.join(' ')} ended with ${status ?? signal}\n${stdout}${stderr}`)
}

export function collapsar(args, options) {
  return start(process.execPath, [command, ...args], options)
}

/** Runs module code that can import 'collapsar'. */
export function script(code, options) {
  return start(process.execPath, ['--input-type=module', '-e', code], options)
}

export async function until(condition) {
  while (!(await condition())) await setTimeout(2)
}
