import { fitSparseRegression } from 'collapsar'
import { expect, test } from 'vitest'
import { range } from '../support/matrices.js'
import { CORRELATIONS, f1Score, sparseColumns } from '../support/simulation.js'
import { mean } from '../support/statistics.js'

// Table 1 of Lee, Lim, Jeong and Park: means over 100 tables, with standard deviations up to 0.21.
// Its mean-field column agrees with a fit that does not anneal. One that does scores higher.
test.each([
  ['none', 0.87, 0.91],
  ['AR(1) 0.8', 0.71, 0.82],
  ['block 0.8', 0.72, 0.81],
])('F1 with correlation %s is near the published %s and %s', async (name, ...published) => {
  const scores = []
  for (const method of ['mean-field', 'structured']) {
    const fits = range(100).map((seed) =>
      fitSparseRegression(sparseColumns({ seed, correlation: CORRELATIONS[name] }), {
        response: 'y',
        method,
        annealing: 0,
        draws: 1,
        seed,
      }),
    )
    scores.push(mean((await Promise.all(fits)).map(({ inclusion }) => f1Score(inclusion))))
  }
  // Three standard errors of the difference between two such means.
  for (const at of [0, 1]) expect(Math.abs(scores[at] - published[at])).toBeLessThan(0.09)
  if (name !== 'none') expect(scores[1]).toBeGreaterThan(scores[0])
})
