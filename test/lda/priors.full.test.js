// Longer Geweke tests, and the simulation of Park, Park and Lee (2019, section 3.2).

import { createCorpus, fitLda } from 'collapsar'
import { expect, test } from 'vitest'
import { ldaSampler } from '../../dist/topics/lda/sampling/sampler.js'
import { generatedCorpus } from '../support/corpora.js'
import { inner, range } from '../support/matrices.js'
import { mixtureDrift, slabDrift } from '../support/prior-laws.js'
import { CRITICAL_Z } from '../support/simulation.js'
import { mean } from '../support/statistics.js'

test.each([mixtureDrift, slabDrift])(
  "Geweke's test passes with 30,000 replicates (%#)",
  (drift) => {
    expect(drift({ count: 30_000, sampler: ldaSampler })).toBeLessThan(CRITICAL_Z)
  },
)

test('the mixture finds three alphas, and better mixtures than any one fixed alpha', async () => {
  const alphas = [0.1, 0.3, 1]
  const sizes = { count: 300, length: 1000, words: 1200, topics: 10 }
  const { documents, mixtures, truth } = generatedCorpus({ ...sizes, alphas, betas: [0.1, 0.5] })
  const corpus = await createCorpus(documents)
  const options = { topics: 10, seed: 1, warmup: 500, draws: 500 }

  function squaredError(model) {
    const fitted = range(10).map((topic) => [...model.topicWords(topic)].map(Math.sqrt))
    const partners = truth.map((topic) => {
      const roots = model.vocabulary.map((word) => Math.sqrt(topic[Number(word.slice(1))]))
      const overlaps = fitted.map((other) => inner(other, roots))
      return overlaps.indexOf(Math.max(...overlaps))
    })
    return mean(
      mixtures.flatMap((mixture, document) => {
        const shares = model.documentTopics(document)
        return mixture.map((share, topic) => (share - shares[partners[topic]]) ** 2)
      }),
    )
  }

  const model = await fitLda(corpus, { ...options, alpha: 'mixture', beta: 'mixture' })
  const { values } = model.alphaMixture
  for (const [kind, alpha] of alphas.entries()) {
    const own = values.filter((_, at) => at % 3 === kind).sort()
    expect(Math.abs(Math.log(own[own.length / 2] / alpha))).toBeLessThan(Math.log(1.5))
  }
  for (const alpha of [0.01, 0.05, 0.2, 0.5]) {
    const fixed = await fitLda(corpus, { ...options, method: 'collapsed', alpha, beta: 0.005 })
    expect(squaredError(model), `alpha ${alpha}`).toBeLessThan(squaredError(fixed))
  }
})
