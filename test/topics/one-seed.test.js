// One seed gives one answer, however the fit is run.

import { existsSync } from 'node:fs'
import { createCorpus, fitLda, runtime } from 'collapsar'
import { beforeAll, describe, expect, test, vi } from 'vitest'
import { drawsOf, unevenDocuments } from '../support/corpora.js'
import { folderWith } from '../support/files.js'
import { INSTRUCTION_SETS } from '../support/kernels.js'
import { script, until } from '../support/processes.js'

const documents = unevenDocuments({ count: 300 })
const corpus = await createCorpus(documents)

describe.each([1, 7, 53, 600])('with %i topics', (topics) => {
  const options = { topics, seed: 11, warmup: 20, draws: 6 }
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

  test.each(['warmup', 'sampling'])('after a kill in the %s and a resume', async (phase) => {
    const at = folderWith({ 'documents.json': JSON.stringify(documents) })
    const long = { ...options, ...(phase === 'warmup' ? { warmup: 400 } : { draws: 400 }) }
    const checkpoint = { path: at('fit.checkpoint'), everySeconds: 0 }
    const killed = script(`
      import { readFileSync, statSync, writeFileSync } from 'node:fs'
      import { createCorpus, fitLda } from 'collapsar'
      const corpus = await createCorpus(JSON.parse(readFileSync(${JSON.stringify(at('documents.json'))})))
      await fitLda(corpus, {
        ...${JSON.stringify({ ...long, checkpoint, backend: 'typescript' })},
        onProgress({ phase, done }) {
          if (phase === '${phase}' && done > 2) writeFileSync(${JSON.stringify(at('started'))}, '')
        },
      })`)
    await until(() => existsSync(at('started')) && existsSync(checkpoint.path))
    killed.child.kill('SIGKILL')
    expect((await killed).signal).toBe('SIGKILL')

    const seen = []
    const onProgress = (progress) => seen.push(progress)
    const resumed = await fitLda(corpus, {
      ...long,
      checkpoint: { path: checkpoint.path },
      onProgress,
    })
    expect(seen[0]).not.toMatchObject({ phase: 'warmup', done: 0 })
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
