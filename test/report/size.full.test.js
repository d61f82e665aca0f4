import { createCorpus, fitLda, renderReport } from 'collapsar'
import { expect, test } from 'vitest'
import { seededUniform } from '../support/statistics.js'

test('a report on a million documents, 300 topics and 60,000 long words stays under 5 MB', async () => {
  const uniform = seededUniform(1)
  const word = () => `слово${'я'.repeat(30)}${Math.floor(60_000 * uniform() ** 2)}`
  function* documents() {
    for (let at = 0; at < 1e6; at++) {
      yield {
        id: `${at}`.padStart(100, '0'),
        label: 'long '.repeat(20),
        tokens: Array.from({ length: 5 }, word),
      }
    }
  }
  const model = await fitLda(await createCorpus(documents()), {
    topics: 300,
    seed: 1,
    warmup: 2,
    draws: 1,
  })
  expect(model.documentCount).toBe(1e6)
  expect(Buffer.byteLength(await renderReport(model))).toBeLessThan(5e6)
})
