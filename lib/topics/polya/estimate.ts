// estimatePolya: the Pólya fit on a user's own counts.

import { allocateShared } from '../../data/memory.js'
import { runPaced, type Steps } from '../../data/steps.js'
import { CollapsarError, counted, describe, type Warning } from '../../errors.js'
import { sum } from '../../numeric/vectors.js'
import {
  flag,
  numberIn,
  oneOf,
  optional,
  optionGroup,
  parseOptions,
  wholeNumber,
} from '../../options.js'
import { withJob } from '../../run/job.js'
import { type RunOptions, runOptionRules } from '../../run/run-options.js'
import type { Task } from '../../run/task.js'
import { type CountMatrix, checkCountMatrix } from '../count-matrix.js'
import { LARGEST_PRIOR } from '../record.js'
import {
  clampPrior,
  ESTIMATORS,
  estimateByMoments,
  FLAT_PRIOR,
  fitParameters,
  type PolyaEstimator,
  type Search,
} from './estimators.js'
import { logEvidence, tableEvidence } from './evidence.js'

export interface PolyaOptions extends RunOptions {
  /** All but `'moments'` climb to the maximum. Default: `'newton'`, which is the quickest. */
  estimator?: PolyaEstimator
  /** Fit one value for all columns. Default: `false`. */
  symmetric?: boolean
  /** A gamma prior on each value, with a shape of 1 or more. Default: none. */
  prior?: { shape: number; rate: number }
  /** The most steps. Default: 10,000. */
  iterations?: number
  /** Stop once no value changes by more than this share of itself. Default: 1e-10. */
  tolerance?: number
}

export interface PolyaEstimate {
  /** One for each column. An empty column gets 1e-8. */
  alpha: Float64Array
  /** Their sum. The smaller it is, the more the rows differ. */
  concentration: number
  /** Without multinomial coefficients. */
  logLikelihood: number
  iterations: number
  converged: boolean
  warnings: Warning[]
}

const optionsSchema = optionGroup({
  ...optional({
    estimator: oneOf(...ESTIMATORS),
    symmetric: flag,
    prior: optionGroup({ shape: numberIn(1, 1e9), rate: numberIn(1e-9, 1e9) }),
    iterations: wholeNumber(1),
    tolerance: numberIn(0, 1),
  }),
  ...runOptionRules,
})

export interface Problem extends Search {
  counts: Float64Array
  totals: Float64Array
  symmetric: boolean
}

const UNDERDISPERSED: Warning = {
  code: 'underdispersed',
  message: `The rows differ no more than draws from one multinomial would, so the concentration has no finite estimate. It is capped at ${LARGEST_PRIOR}.`,
}

export const polyaTask: Task<Problem, PolyaEstimate> = {
  name: 'topics/polya',
  *run({ counts, totals, symmetric, ...search }, context) {
    const columnCount = counts.length / totals.length
    const evidence = tableEvidence(context, counts, totals, symmetric ? 1 : columnCount)
    const { parameters: start, isOverdispersed } = yield* estimateByMoments(evidence)
    // Fractions have no multinomial to compare with, so for them the climb decides.
    const isUnbounded =
      search.prior.rate === 0 && !isOverdispersed && counts.every(Number.isInteger)
    const scale = LARGEST_PRIOR / (evidence.cellsPerParameter * sum(start))
    const [present] = yield* evidence.cells.moments()
    const capped = start.map((value, at) => clampPrior(present[at] > 0 ? value * scale : 0))
    const { parameters, iterations, converged } = isUnbounded
      ? { parameters: capped, iterations: 0, converged: true }
      : yield* fitParameters(evidence, start, search)
    const alpha = symmetric ? new Float64Array(columnCount).fill(parameters[0]) : parameters
    const warnings = isUnbounded || parameters.includes(LARGEST_PRIOR) ? [UNDERDISPERSED] : []
    if (!converged) {
      const message = `The estimate was still changing after ${counted(iterations, 'step')}. Raise "iterations", or use the estimator 'newton'.`
      warnings.push({ code: 'not-converged', message })
    }
    const logLikelihood = yield* logEvidence(evidence, parameters)
    return { alpha, concentration: sum(alpha), logLikelihood, iterations, converged, warnings }
  },
}

function* tableOf(rows: CountMatrix): Steps<Pick<Problem, 'counts' | 'totals'>> {
  const width = yield* checkCountMatrix('estimatePolya', rows, 'fractions')
  if (width < 2) {
    const message = `estimatePolya needs at least 2 columns, but got ${describe(width)}.`
    throw new CollapsarError('invalid-data', message)
  }
  const counts = allocateShared(Float64Array, rows.length * width)
  const totals = allocateShared(Float64Array, rows.length)
  for (const [at, row] of rows.entries()) {
    counts.set(row, at * width)
    totals[at] = sum(row)
    yield
  }
  return { counts, totals }
}

/** Fits a Pólya (Dirichlet-multinomial) law to rows of counts that vary more than a multinomial's. */
export async function estimatePolya(
  rows: CountMatrix,
  options?: PolyaOptions,
): Promise<PolyaEstimate> {
  const given = parseOptions('estimatePolya', optionsSchema, options)
  const { estimator = 'newton', symmetric = false, prior = FLAT_PRIOR } = given
  const { iterations = 10_000, tolerance = 1e-10 } = given
  const table = await runPaced(tableOf(rows))
  const problem = { ...table, estimator, symmetric, prior, iterations, tolerance }
  return withJob('query', given, (job) => job.run(polyaTask, problem))
}
