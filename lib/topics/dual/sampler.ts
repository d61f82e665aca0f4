// The dual topic model (Rugeles et al. 2023): each count has a row topic and a column topic.

import { allocate } from '../../data/memory.js'
import { inSlices, type Steps } from '../../data/steps.js'
import type { CellRows } from '../../kernels/cell-rows.js'
import type { DualCounts, DualSide } from '../../kernels/dual-counts.js'
import { streamKey } from '../../numeric/random.js'
import { sum } from '../../numeric/vectors.js'
import type { Sampler } from '../../run/fit.js'
import type { Context } from '../../run/task.js'
import { cellsByDocument, columnTotals } from '../cells.js'
import { extended, REVIEW_EVERY } from '../lda/trace.js'
import { logEvidence, tableEvidence } from '../polya/evidence.js'
import {
  type DualProblem,
  type DualState,
  firstState,
  lastSweep,
  PURPOSES,
  readState,
  TABLES,
} from './state.js'

function* sideOf(counts: Float64Array, topicCount: number, prior: number): Steps<DualSide> {
  const totals = yield* columnTotals(counts, topicCount)
  return { topicCount, counts, totals, prior, priorTotal: (prior * counts.length) / topicCount }
}

/** log p(counts, labels), with every distribution integrated out. */
function* logJoint(context: Context, { rows, columns, blocks, alpha }: DualCounts): Steps<number> {
  const whole = { counts: blocks, totals: Float64Array.of(sum(blocks)), prior: alpha }
  let total = 0
  for (const { counts, totals, prior } of [rows, columns, whole]) {
    const [cells, sizes] = [counts, totals].map((table) => table.map((count) => Math.max(count, 0)))
    total += yield* logEvidence(tableEvidence(context, cells, sizes, 1), Float64Array.of(prior))
  }
  return total
}

function* advance(
  context: Context,
  problem: DualProblem,
  cells: CellRows,
  state: DualState,
): Steps {
  const { settings, documents } = problem
  const { counts, sums, labels, responsibilities } = state
  const { dualTokens, dualCells } = context.kernels
  const shared = {
    cells,
    rows: yield* sideOf(counts.rows, settings.rowTopics, settings.rowBeta),
    columns: yield* sideOf(counts.columns, settings.topics, settings.beta),
    blocks: counts.blocks,
    alpha: settings.alpha,
  }
  const key = streamKey(settings.seed, 0, state.sweep++, PURPOSES.tokens)
  const isReview = state.sweep % REVIEW_EVERY === 0
  if (settings.method === 'collapsed') {
    const job = { ...shared, labels, labelStarts: documents.starts, key }
    yield* context.ranges('tokens', documents.starts, (from, to) => dualTokens(job, from, to))
    for (const name of state.sweep > settings.warmup ? TABLES : []) {
      yield* inSlices(sums[name].length, (from, to) => {
        for (let at = from; at < to; at++) sums[name][at] += counts[name][at]
      })
    }
  } else {
    const job = {
      ...shared,
      responsibilities,
      moved: allocate(Float64Array, cells.starts.length - 1),
    }
    yield* context.ranges('cells', cells.starts, (from, to) => dualCells(job, from, to))
    const change = sum(job.moved) / labels.length
    // Near the random start changes are small too, but they grow.
    state.isConverged =
      isReview && change <= settings.tolerance && (change <= state.change || change < 1e-7)
    state.change = change
  }
  if (isReview || state.sweep === lastSweep(settings)) {
    const logLikelihood = yield* logJoint(context, shared)
    state.trace = extended(state.trace, { sweep: state.sweep, logLikelihood })
  }
}

export const dualSampler: Sampler<DualProblem, DualState> = {
  name: 'dual-topics/sample',
  readState,
  *run({ problem, resumed }, context) {
    const { documents, wordCounts, settings } = problem
    const cells = yield* cellsByDocument(context, documents, wordCounts.length)
    let state = resumed ?? (yield* firstState(context, problem, cells))
    while (!state.isConverged && state.sweep < lastSweep(settings)) {
      const next = { ...state }
      yield* context.atomically(advance(context, problem, cells, next))
      state = next
      context.keep(state)
      const { sweep, isConverged } = state
      if (settings.method === 'cvb0') {
        context.progress(
          'iterations',
          isConverged ? settings.iterations : sweep,
          settings.iterations,
        )
      } else if (sweep <= settings.warmup) {
        context.progress('warmup', sweep, settings.warmup)
      } else {
        context.progress('sampling', sweep - settings.warmup, settings.draws)
      }
      yield
    }
    return state
  },
}
