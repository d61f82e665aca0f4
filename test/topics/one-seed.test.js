// One seed gives one answer, however the fit is run.

import { existsSync } from 'node:fs'
import { createCorpus, fitLda, runtime } from 'collapsar'
import { beforeAll, describe, expect, test, vi } from 'vitest'
import { readStoredFile } from '../../dist/store/files.js'
import { drawsOf, unevenDocuments } from '../support/corpora.js'
import { folderWith } from '../support/files.js'
import { INSTRUCTION_SETS } from '../support/kernels.js'
import { script, until } from '../support/processes.js'

const documents = unevenDocuments({ count: 300 })
const corpus = await createCorpus(documents)

const CASES = [
  ...[1, 7, 32, 53, 600].map((topics) => [topics, 'dense']),
  ...[1, 53, 600].flatMap((topics) => [
    [topics, 'sparse'],
    [topics, 'light'],
  ]),
]

describe.each(CASES)('with %i topics and the %s kernel', (topics, kernel) => {
  const options = { topics, kernel, seed: 11, warmup: 20, draws: 6 }
  const fitted = async (more) => {
    const model = await fitLda(corpus, { ...options, ...more })
    return { ...drawsOf(model), inferred: await model.inferMany(documents.slice(0, 9), more) }
  }
  let expected

  beforeAll(async () => {
    expected = await fitted({ backend: 'native', threads: 1 })
  })

  test.each([2, 5])('on %i threads', async (threads) => {
    expect(await fitted({ threads })).toEqual(expected)
  })

  test.each(INSTRUCTION_SETS)('on %s', async (simd) => {
    vi.stubEnv('COLLAPSAR_SIMD', simd)
    expect(runtime().simd).toBe(simd)
    expect(await fitted()).toEqual(expected)
  })

  test('in TypeScript', async () => {
    expect(await fitted({ backend: 'typescript' })).toEqual(expected)
  })

  test('inline', async () => {
    vi.stubEnv('COLLAPSAR_EXECUTION', 'inline')
    expect(runtime().execution).toBe('inline')
    expect(await fitted()).toEqual(expected)
  })

  test.each([
    ['warmup', { warmup: topics === 600 ? 200 : 1100 }, 3],
    ['sampling', { draws: topics === 600 ? 200 : 1100 }, 23],
  ])('after a kill in the %s and a resume', async (phase, longer, killAfter) => {
    const at = folderWith({ 'documents.json': JSON.stringify(documents) })
    const long = { ...options, ...longer }
    const path = at('fit.checkpoint')
    const killed = script(`
      import { readFileSync } from 'node:fs'
      import { createCorpus, fitLda } from 'collapsar'
      const documents = JSON.parse(readFileSync(${JSON.stringify(at('documents.json'))}))
      await fitLda(await createCorpus(documents), ${JSON.stringify({ ...long, checkpoint: { path, everySeconds: 0 }, backend: 'typescript' })})`)
    const savedSweeps = async () => (await readStoredFile(path)).content.chains[0].sweep
    await until(async () => existsSync(path) && (await savedSweeps()) >= killAfter)
    killed.child.kill('SIGKILL')
    expect((await killed).signal).toBe('SIGKILL')

    const done = (await savedSweeps()) - (phase === 'sampling' ? long.warmup : 0)
    const seen = []
    const onProgress = (progress) => seen.push(progress)
    const resumed = await fitLda(corpus, { ...long, checkpoint: { path }, onProgress })
    expect(seen[0]).toMatchObject({ phase, done })
    expect(drawsOf(resumed)).toEqual(drawsOf(await fitLda(corpus, long)))
  })
})

test('another seed gives other draws, and a drawn seed is recorded', async () => {
  const options = { topics: 5, warmup: 4, draws: 2 }
  const first = await fitLda(corpus, options)
  const again = await fitLda(corpus, first.settings)
  const other = await fitLda(corpus, { ...options, seed: first.settings.seed + 1 })
  expect(drawsOf(again)).toEqual(drawsOf(first))
  expect(drawsOf(other).assignments).not.toEqual(drawsOf(first).assignments)
})
