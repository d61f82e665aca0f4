// Other builds of the addon, through cmake-js, each put through the kernels' tests.

import { spawnSync } from 'node:child_process'
import { expect, test } from 'vitest'
import { succeed } from '../support/processes.js'

const KERNEL_TESTS = [
  'test/kernels',
  'test/numeric',
  'one-seed',
  'test/regression/counts-model',
  'test/regression/mixed-model',
  'test/regression/selection-model',
]

async function testBuild(name, { compiler, sanitize = '', env }) {
  const args = ['scripts/build-cmake.mjs', '--out', `build-${name}`, '--sanitize', sanitize]
  const addon = await succeed(process.execPath, args, { env: { CXX: compiler } })
  const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--project', 'quick', ...KERNEL_TESTS]
  const printed = await succeed(process.execPath, vitest, {
    env: { COLLAPSAR_ADDON: addon.trim(), NO_COLOR: '1', ...env },
  })
  expect(printed).toMatch(/Tests +\d+ passed/)
}

const ask = (program, ...args) => spawnSync(program, args, { encoding: 'utf8' }).stdout?.trim()

test('clang compiles without a warning, to the same answers', async (context) => {
  if (!ask('clang++', '--version')) context.skip('needs clang++')
  await testBuild('clang', { compiler: 'clang++' })
})

test('the kernels are clean under the address and undefined-behaviour sanitizers', async (context) => {
  if (process.platform !== 'linux') context.skip('needs Linux')
  const preload = ['libasan.so', 'libstdc++.so'].map((name) =>
    ask('g++', `-print-file-name=${name}`),
  )
  await testBuild('asan', {
    compiler: 'g++',
    sanitize: 'address,undefined',
    env: {
      LD_PRELOAD: preload.join(':'),
      ASAN_OPTIONS: 'detect_leaks=0',
      UBSAN_OPTIONS: 'halt_on_error=1',
    },
  })
})
