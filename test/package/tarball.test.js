import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { root } from '../support/files.js'
import { emptyProject, expectWorkingInstall, NPM_INSTALL, pack } from '../support/installs.js'
import { succeed } from '../support/processes.js'

const TYPED_PROGRAM = `
  import { createCorpus, fitLda, loadModel, runSampler } from 'collapsar'
  const model = await fitLda(await createCorpus(['some text']), { topics: 2, alpha: 'learn' })
  export const word: string = (await loadModel(await model.toBytes(), 'lda')).topWords(0)[0].word
  // @ts-expect-error
  await fitLda(await createCorpus([]), { topcis: 2 })
  await runSampler({
    variables: ['a', 'b', 'c'],
    start: (random) => ({ a: random.normal(), b: [0], c: 0 }),
    steps: (step) => [
      step({ draw: ['a'], marginalize: ['b'], sample: ({ c }) => ({ a: c }) }),
      step({ kind: 'mh', draw: ['b'], logDensity: ({ a, b }) => a * b[0] }),
      // @ts-expect-error
      step({ draw: ['a'], marginalize: ['b'], sample: ({ b }) => ({ a: b[0] }) }),
      // @ts-expect-error
      step({ draw: ['c'], sample: ({ c }) => ({ c }) }),
    ],
  })
  const corpus = await createCorpus([])
  // @ts-expect-error
  await fitLda(corpus, { method: 'cvb0', draws: 5 })
  // @ts-expect-error
  await fitLda(corpus, { method: 'map', alpha: 'learn' })
  // @ts-expect-error
  ;(await fitLda(corpus, { method: 'variational', iterations: 5 })).assignments(0)`

const TYPED_REQUIRE = `
  import collapsar = require('collapsar')
  export const threads: number = collapsar.runtime().threads
  // @ts-expect-error
  collapsar.fitLdb`

test('a tarball packed without Zig installs with no compiler, and works with or without its prebuild', async () => {
  const at = emptyProject()
  const tarball = await pack(at(), { ZIG: 'no-such-program' })
  const env = { CC: 'false', CXX: 'false', MAKE: 'false' }
  await succeed('npm', [...NPM_INSTALL, tarball], { cwd: at(), env })
  const { packages } = JSON.parse(readFileSync(at('package-lock.json'), 'utf8'))
  expect(Object.keys(packages).filter((name) => packages[name].hasInstallScript)).toEqual([])
  expect(existsSync(at('node_modules/collapsar/build'))).toBe(false)
  await expectWorkingInstall(at)

  writeFileSync(at('typed.mts'), TYPED_PROGRAM)
  const compiler = [join(root, 'node_modules/typescript/bin/tsc'), '--strict', '--noEmit']
  const nodeTypes = ['--types', 'node', '--typeRoots', join(root, 'node_modules/@types')]
  writeFileSync(at('typed.cts'), TYPED_REQUIRE)
  await succeed(
    process.execPath,
    [...compiler, ...nodeTypes, '--module', 'nodenext', 'typed.mts', 'typed.cts'],
    { cwd: at() },
  )

  rmSync(at('node_modules/collapsar/prebuilds'), { recursive: true })
  const info = await succeed(at('node_modules/.bin/collapsar'), ['info', '--json'])
  expect(JSON.parse(info)).toMatchObject({
    backend: 'typescript',
    fallbackReason: expect.stringContaining('No native build'),
  })
})
