// How well each variational method finds 3 effects among 12 columns in 20 rows: the low-dimensional
// simulations of Lee, Lim, Jeong and Park, with 100 tables for each correlation.

import { fitSparseRegression } from 'collapsar'
import { range } from '../../test/support/matrices.js'
import { brierScore, CORRELATIONS, f1Score, sparseColumns } from '../../test/support/simulation.js'
import { mean, printHeader, printRow } from '../support/tables.mjs'

const METHODS = {
  'Mean-field, no annealing': { method: 'mean-field', annealing: 0, draws: 1 },
  'Mean-field': { method: 'mean-field', draws: 1 },
  'Structured, enumerated': { draws: 1 },
  'Structured, sampled': { enumerateUpTo: 0, chains: 1, draws: 500 },
}
// The authors give one column for mean-field, and do not say whether it was annealed.
const PUBLISHED = {
  none: [0.87, 0.87, 0.91, 0.91],
  'AR(1) 0.4': [0.86, 0.86, 0.9, 0.9],
  'AR(1) 0.8': [0.71, 0.71, 0.82, 0.79],
  'block 0.4': [0.86, 0.86, 0.91, 0.9],
  'block 0.8': [0.72, 0.72, 0.81, 0.81],
}

const inclusions = {}
for (const [name, correlation] of Object.entries(CORRELATIONS)) {
  inclusions[name] = []
  for (const options of Object.values(METHODS)) {
    const fits = range(100).map((seed) =>
      fitSparseRegression(sparseColumns({ seed, correlation }), {
        response: 'y',
        seed,
        ...options,
      }),
    )
    inclusions[name].push((await Promise.all(fits)).map(({ inclusion }) => inclusion))
  }
}

function printScores(title, score, digits, noteOf = () => '') {
  console.log(`${title}\n`)
  printHeader('Correlation', ...Object.keys(METHODS))
  for (const [name, byMethod] of Object.entries(inclusions)) {
    const cells = byMethod.map((fits, method) => {
      const scores = fits.map((inclusion) => score(inclusion))
      const error = Math.sqrt(mean(scores.map((value) => (value - mean(scores)) ** 2)) / 99)
      return `${mean(scores).toFixed(digits)} ± ${error.toFixed(digits)}${noteOf(name, method)}`
    })
    printRow(name, ...cells)
  }
}

printScores(
  'Mean F1 ± its standard error, with the published mean in brackets.',
  f1Score,
  2,
  (name, method) => ` (${PUBLISHED[name][method].toFixed(2)})`,
)
printScores('\nMean squared error of the inclusion probabilities. Lower is better.', brierScore, 3)
