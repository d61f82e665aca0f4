// The Linux prebuilds that run on other machines than this one, cross-compiled by Zig.

import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { root } from './commands.mjs'
import { compileAddon } from './compile-addon.mjs'

export const PORTABLE_TARGETS = {
  'linux-x64': 'x86_64-linux-gnu.2.28',
  'linux-arm64': 'aarch64-linux-gnu.2.28',
  'linux-x64-musl': 'x86_64-linux-musl',
  'linux-arm64-musl': 'aarch64-linux-musl',
}

/** `ZIG` names the program, and rules out a search. */
export function findZig() {
  const places = [join(root, 'build-tools/zig/ziglang/zig'), 'zig']
  const works = (program) => spawnSync(program, ['version']).status === 0
  return (process.env.ZIG ? [process.env.ZIG] : places).find(works)
}

export function compilePortable(zig, name, output) {
  const compiler = [zig, 'c++', '-target', PORTABLE_TARGETS[name], '-mcpu=baseline']
  return compileAddon({ compiler, platform: 'linux', arch: name.split('-')[1], output })
}
