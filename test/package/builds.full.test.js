// Other builds of the addon, through cmake-js, each put through the kernels' tests.

import { spawnSync } from 'node:child_process'
import { expect, test } from 'vitest'
import { succeed } from '../support/processes.js'

const KERNEL_TESTS = [
  'test/kernels',
  'test/numeric',
  'test/topics/one-seed',
  'test/contract/kinds',
  'test/contract/threads',
  'test/regression/counts-model',
]

async function testBuild(name, { compiler, sanitize = '', env }) {
  const args = ['scripts/build-cmake.mjs', '--out', `build-${name}`, '--sanitize', sanitize]
  const addon = await succeed(process.execPath, args, { env: { CXX: compiler } })
  const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--project', 'quick', ...KERNEL_TESTS]
  const printed = await succeed(process.execPath, vitest, {
    env: { COLLAPSAR_ADDON: addon.trim(), COLLAPSAR_BACKEND: 'native', NO_COLOR: '1', ...env },
  })
  expect(printed).toMatch(/Tests +\d+ passed/)
}

const ask = (program, ...args) => spawnSync(program, args, { encoding: 'utf8' }).stdout?.trim()

/** Node is not built with a sanitizer, so its runtime has to be loaded first. */
const preloading = (runtime) =>
  [runtime, 'libstdc++.so'].map((name) => ask('g++', `-print-file-name=${name}`)).join(':')

test('clang compiles without a warning, to the same answers', async (context) => {
  if (!ask('clang++', '--version')) context.skip('needs clang++')
  await testBuild('clang', { compiler: 'clang++' })
})

test('the kernels are clean under the address and undefined-behaviour sanitizers', async (context) => {
  if (process.platform !== 'linux') context.skip('needs Linux')
  await testBuild('asan', {
    compiler: 'g++',
    sanitize: 'address,undefined',
    env: {
      LD_PRELOAD: preloading('libasan.so'),
      ASAN_OPTIONS: 'detect_leaks=0',
      UBSAN_OPTIONS: 'halt_on_error=1',
    },
  })
})

test('the kernels are clean under the thread sanitizer', async (context) => {
  if (process.platform !== 'linux') context.skip('needs Linux')
  await testBuild('tsan', {
    compiler: 'g++',
    sanitize: 'thread',
    env: {
      LD_PRELOAD: preloading('libtsan.so'),
      // It cannot see how V8's threads wait for each other, so their library calls are left out.
      TSAN_OPTIONS: 'halt_on_error=1 ignore_noninstrumented_modules=1 report_thread_leaks=0',
    },
  })
})
