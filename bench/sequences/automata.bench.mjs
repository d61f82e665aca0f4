// Each of fitAutomaton's methods on sequences from three random machines. A cell has PAutomaC's
// score as an excess over the least possible, and the fit's CPU seconds.

import { fitAutomaton } from 'collapsar'
import { pautomacProblem } from '../../test/support/machines.js'
import { timed } from '../regression/measure.mjs'
import { printHeader, printRow } from '../support/tables.mjs'

// The other two samplers are given their size and prior, which spares most of their time.
const BRIEF = { states: 16, beta: 0.1, chains: 2 }
const METHODS = {
  collapsed: {},
  'sparse-graph': BRIEF,
  hmm: BRIEF,
  cvb0: {},
  gcvb0: {},
  'state-merging': {},
  'evidence-grams': {},
  'cross-validated-grams': {},
}
const TITLES = { pfa: 'Nondeterministic', hmm: 'HMM', deterministic: 'Deterministic' }

const problems = Object.keys(TITLES).map((kind) =>
  pautomacProblem({ kind, states: 10, symbols: 6, seed: 1 }, 3000),
)
printHeader('Method', ...Object.values(TITLES))
printRow(
  'Symbols',
  ...problems.map(({ training }) => training.flat().length.toLocaleString('en-US')),
)
printRow('Least score', ...problems.map(({ minimum }) => minimum.toFixed(2)))
for (const [method, options] of Object.entries(METHODS)) {
  const cells = []
  for (const { training, minimum, score } of problems) {
    const { result, seconds } = await timed(() =>
      fitAutomaton(training, { method, ...options, seed: 1 }),
    )
    cells.push(`${(100 * (score(result) / minimum - 1)).toFixed(2)}% in ${seconds.toFixed(1)} s`)
  }
  printRow(method, ...cells)
}
