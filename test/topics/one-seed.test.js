// One seed gives one answer, however the fit is run.

import { fitLda, runtime } from 'collapsar'
import { beforeAll, describe, expect, test, vi } from 'vitest'
import { drawsOf } from '../support/corpora.js'
import { INSTRUCTION_SETS } from '../support/kernels.js'
import { CASES, corpus, documents, optionsFor, testKills } from '../support/one-seed.js'

describe.each(CASES)('with %i topics and the %s kernel', (topics, kernel) => {
  const options = optionsFor(topics, kernel)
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

  if (topics === 53 && kernel === 'dense') testKills(topics, kernel)
})

test('another seed gives other draws, and a drawn seed is recorded', async () => {
  const options = { topics: 5, warmup: 4, draws: 2 }
  const first = await fitLda(corpus, options)
  const again = await fitLda(corpus, first.settings)
  const other = await fitLda(corpus, { ...options, seed: first.settings.seed + 1 })
  expect(drawsOf(again)).toEqual(drawsOf(first))
  expect(drawsOf(other).assignments).not.toEqual(drawsOf(first).assignments)
})
