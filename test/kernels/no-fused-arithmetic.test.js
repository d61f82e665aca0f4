// A compiler's flag is not enough: GCC 12's vectoriser ignores it. Reading the binary also covers
// the instruction sets that this processor cannot run.

import { execFileSync, spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { thisPlatform } from '../../dist/kernels/addon.js'
import { root } from '../support/files.js'

test('the addon holds no fused multiply-add', (context) => {
  const readable = process.platform === 'linux' && process.arch === 'x64'
  if (!readable || spawnSync('objdump', ['--version']).error)
    context.skip('needs objdump on Linux x64')
  const addon =
    process.env.COLLAPSAR_ADDON ?? join(root, `prebuilds/${thisPlatform()}/collapsar.node`)
  const listing = execFileSync('objdump', ['--disassemble', '--no-show-raw-insn', addon], {
    encoding: 'latin1',
    maxBuffer: 1 << 29,
  })
  expect(/\bvmulps .*%zmm/.test(listing), 'the AVX-512 kernels are in the listing').toBe(true)
  expect(listing.match(/\bvfn?m(add|sub)\w+/g) ?? []).toEqual([])
})
