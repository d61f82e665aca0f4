import { createCorpus, fitLda } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { THEMES } from '../support/corpora.js'

const WORDS = THEMES.flat()

describe.each(['dense', 'sparse', 'light'])('the %s kernel', (kernel) => {
  test('fits one document of ten million tokens', async () => {
    const corpus = await createCorpus([Array.from({ length: 1e7 }, (_, at) => WORDS[at % 18])])
    const model = await fitLda(corpus, { topics: 5, kernel, seed: 1, warmup: 3, draws: 2 })
    expect(model.assignments(0)).toHaveLength(1e7)
    expect(await model.perplexity([WORDS])).toBeCloseTo(18, 0)
  })

  test('finds the themes in a million documents of three tokens', async () => {
    const triple = (at) => [1, 7, 43].map((step) => THEMES[at % 3][Math.floor(at / 3 / step) % 6])
    const corpus = await createCorpus(Array.from({ length: 1e6 }, (_, at) => triple(at)))
    const model = await fitLda(corpus, { topics: 3, kernel, seed: 1, warmup: 60, draws: 5 })
    const found = [0, 1, 2].map((topic) =>
      model
        .topWords(topic, 6)
        .map(({ word }) => word)
        .sort(),
    )
    expect(found.sort()).toEqual(THEMES.map((words) => words.toSorted()).sort())
  })
})
