// The faults of topic modelling tools, as they apply to sequences.

import { describe, expect, test } from 'vitest'
import { CASES } from '../support/kinds.js'
import { range } from '../support/matrices.js'

describe.each(CASES.filter(({ data }) => data === 'sequences'))('$name', async ({ train }) => {
  const model = await train()
  const sequences = [['in', 'space', 'out'], [], ['unheard', 'of']]

  test('unseen symbols have a finite surprise, and what may follow them sums to 1', () => {
    expect(model.surprise(['unheard', 'of']).filter(Number.isFinite)).toHaveLength(3)
    const next = model.next(['unheard'])
    expect(next.reduce((sum, { probability }) => sum + probability, 0)).toBeCloseTo(1, 9)
  })

  test('a sequence gets the same numbers alone and in a batch', async () => {
    const ranked = await model.mostSurprising({ sequences })
    expect(ranked).toHaveLength(3)
    for (const { index, surprise } of ranked)
      expect(surprise).toEqual(model.surprise(sequences[index]))
  })

  test("perplexity does not depend on the held-out set's size", async () => {
    const many = await model.perplexity(range(40).flatMap(() => sequences))
    expect(many / (await model.perplexity(sequences))).toBeCloseTo(1, 9)
  })

  test('a character of any script is one symbol', async () => {
    const { alphabet } = await train({}, ['мяч', '足𠀀', 'घर'])
    expect(alphabet).toEqual([...'мяч足𠀀घर'])
  })
})
