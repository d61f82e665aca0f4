// How well each variational method finds 3 effects among 12 columns in 20 rows: the low-dimensional
// simulations of Lee, Lim, Jeong and Park, with 100 tables for each correlation.

import { fitSparseRegression } from 'collapsar'
import { range } from '../../test/support/matrices.js'
import { CORRELATIONS, f1Score, sparseColumns } from '../../test/support/simulation.js'
import { mean, printHeader, printRow } from '../support/tables.mjs'

const METHODS = {
  'Mean-field': { method: 'mean-field', draws: 1 },
  'Structured, enumerated': { draws: 1 },
  'Structured, sampled': { enumerateUpTo: 0, chains: 1, draws: 500 },
}
const PUBLISHED = {
  none: [0.87, 0.91, 0.91],
  'AR(1) 0.4': [0.86, 0.9, 0.9],
  'AR(1) 0.8': [0.71, 0.82, 0.79],
  'block 0.4': [0.86, 0.91, 0.9],
  'block 0.8': [0.72, 0.81, 0.81],
}

console.log('Mean F1 ± its standard error, with the published mean in brackets.\n')
printHeader('Correlation', ...Object.keys(METHODS))
for (const [name, correlation] of Object.entries(CORRELATIONS)) {
  const cells = []
  for (const [at, options] of Object.values(METHODS).entries()) {
    const fits = range(100).map((seed) =>
      fitSparseRegression(sparseColumns({ seed, correlation }), {
        response: 'y',
        seed,
        ...options,
      }),
    )
    const scores = (await Promise.all(fits)).map(({ inclusion }) => f1Score(inclusion))
    const error = Math.sqrt(mean(scores.map((score) => (score - mean(scores)) ** 2)) / 99)
    cells.push(
      `${mean(scores).toFixed(2)} ± ${error.toFixed(2)} (${PUBLISHED[name][at].toFixed(2)})`,
    )
  }
  printRow(name, ...cells)
}
