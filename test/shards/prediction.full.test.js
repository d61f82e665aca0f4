import { createCorpus, fitLda, readCorpus } from 'collapsar'
import { expect, test } from 'vitest'
import { sharedFile } from '../support/shared-data.js'

test('on KOS, a hundred shards predict as well as collapsed Gibbs, and one alone does not', async (context) => {
  const whole = await readCorpus(sharedFile(context, 'data/topics/docword.kos.txt.gz'))
  const documents = Array.from(
    { length: whole.documentCount },
    (_, at) => whole.document(at).tokens,
  )
  const heldOut = documents.filter((_, at) => at % 10 === 9)
  const training = documents.filter((_, at) => at % 10 !== 9)
  const perplexityOf = async (some, options) => {
    const model = await fitLda(await createCorpus(some), { topics: 16, seed: 1, ...options })
    return model.perplexity(heldOut)
  }
  const fixed = { alpha: 0.1, beta: 0.01 }
  const limit = 1.02 * (await perplexityOf(training, { method: 'collapsed', ...fixed }))
  expect(await perplexityOf(training, { method: 'ad-lda', shards: 100, ...fixed })).toBeLessThan(
    limit,
  )
  expect(await perplexityOf(training, { method: 'hd-lda', shards: 100 })).toBeLessThan(limit)

  // Every word comes once more, so that this fit is scored on the same tokens.
  const oneShard = [...training.slice(0, training.length / 100), [...new Set(training.flat())]]
  expect(await perplexityOf(oneShard, { method: 'collapsed', ...fixed })).toBeGreaterThan(limit)
})
