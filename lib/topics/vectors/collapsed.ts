// The loop of collapsed Gibbs on bags of vectors.

import * as v from 'valibot'
import { allocate } from '../../data/memory.js'
import { inSlices, type Steps } from '../../data/steps.js'
import { sumsOf } from '../../kernels/distances.js'
import { posteriorAfter } from '../../kernels/seat-vectors.js'
import { addScaled } from '../../numeric/dense.js'
import { log } from '../../numeric/elementary.js'
import { streamKey } from '../../numeric/random.js'
import { logGamma } from '../../numeric/special.js'
import { wholeNumber } from '../../options.js'
import type { Sampler } from '../../run/fit.js'
import type { Context } from '../../run/task.js'
import { float64s, uint16s, uint32s } from '../../store/inspection.js'
import { checkPriorList } from '../lda/priors.js'
import { extended, isReviewed, traceSchema } from '../lda/trace.js'
import { sweepUntilDone } from '../sweeps.js'
import {
  checkClusterSums,
  firstAlphas,
  learnAlphas,
  normalGammaOf,
  type VectorProblem,
  widthOf,
} from './problem.js'
import type { SettingsFor } from './settings.js'

export interface CollapsedProblem extends VectorProblem<SettingsFor<'collapsed'>> {
  /** Each vector's first topic and cluster. */
  start: { topics: Uint16Array; clusters: Uint32Array }
}

// Apart from those of the fit that gave the start.
const PURPOSE = 100

const stateSchema = v.object({
  sweep: wholeNumber(0),
  /** Each vector's table, and each table's topic and cluster. */
  seats: uint32s,
  tableTopics: uint16s,
  tableClusters: uint32s,
  alphas: float64s,
  /** Summed over the draws since each cluster was last empty: its row of sums, and its topics' counts. */
  clusterSums: float64s,
  atomCounts: float64s,
  wasCapped: v.boolean(),
  trace: traceSchema,
})

export type CollapsedState = v.InferOutput<typeof stateSchema>

/** A table for each pair of a topic and a cluster. */
function* firstState(problem: CollapsedProblem): Steps<CollapsedState> {
  const { start, origin, settings } = problem
  const { length } = start.topics
  const state = {
    sweep: 0,
    seats: allocate(Uint32Array, length),
    tableTopics: allocate(Uint16Array, length),
    tableClusters: allocate(Uint32Array, length),
    alphas: firstAlphas(problem),
    clusterSums: allocate(Float64Array, settings.maxClusters * widthOf(origin)),
    atomCounts: allocate(Float64Array, settings.maxClusters * settings.topics),
    wasCapped: false,
    trace: [],
  }
  const tableOf = new Map<number, number>()
  yield* inSlices(length, (from, to) => {
    for (let vector = from; vector < to; vector++) {
      const pair = start.clusters[vector] * settings.topics + start.topics[vector]
      const table = tableOf.get(pair) ?? tableOf.size
      tableOf.set(pair, table)
      state.seats[vector] = table
      state.tableTopics[table] = start.topics[vector]
      state.tableClusters[table] = start.clusters[vector]
    }
  })
  return state
}

/** Counted afresh for each sweep, so that rounding neither builds up nor sets a resumed chain apart. */
function* recount(
  context: Context,
  { bags, origin, classes, settings }: CollapsedProblem,
  state: CollapsedState,
) {
  const { topics, maxClusters } = settings
  const own = new Float64Array(widthOf(origin))
  const found = {
    end: new Uint32Array(1),
    sizes: allocate(Uint32Array, state.seats.length),
    clusterSums: allocate(Float64Array, maxClusters * own.length),
    atomCounts: allocate(Float64Array, maxClusters * topics),
    byDocument: allocate(Float64Array, classes.length * topics),
  }
  yield* context.ranges('recount', bags.starts, (from, to) => {
    for (let document = from; document < to; document++) {
      for (let vector = bags.starts[document]; vector < bags.starts[document + 1]; vector++) {
        const table = state.seats[vector]
        const [topic, cluster] = [state.tableTopics[table], state.tableClusters[table]]
        sumsOf(bags, vector, origin, own)
        addScaled(found.clusterSums.subarray(cluster * own.length), 1, own, 0, own.length)
        found.end[0] = Math.max(found.end[0], table + 1)
        found.sizes[table]++
        found.atomCounts[cluster * topics + topic]++
        found.byDocument[document * topics + topic]++
      }
    }
  })
  return found
}

/** log p(vectors | their clusters). */
export function logMarginal(
  { origin, settings }: Pick<VectorProblem, 'origin' | 'settings'>,
  sums: Float64Array,
): number {
  const prior = normalGammaOf(settings)
  const half = origin.length / 2
  let total = 0
  for (let at = 0; at < sums.length; at += widthOf(origin)) {
    const { strength, shape, rate } = posteriorAfter(prior, sums, at, origin.length)
    total +=
      logGamma(shape) - logGamma(prior.shape) + prior.shape * log(prior.rate) - shape * log(rate)
    total += half * (log(prior.strength / strength) - sums[at] * log(2 * Math.PI))
  }
  return total
}

/** An empty cluster's slot may go to another, so its sums are dropped. */
function withDraw(
  totals: Float64Array,
  drawn: Float64Array,
  isEmpty: (cluster: number) => boolean,
  width: number,
): Float64Array {
  return totals.map((total, at) => (isEmpty(Math.floor(at / width)) ? 0 : total + drawn[at]))
}

export const collapsedSampler: Sampler<CollapsedProblem, CollapsedState> = {
  name: 'vector-topics/sample',
  *readState(saved, { start, origin, classCount, settings }, inspection) {
    const state = inspection.parse(stateSchema, saved)
    const { topics, maxClusters } = settings
    const { length } = start.topics
    inspection.require(state.sweep <= settings.warmup + settings.draws, 'sweep')
    yield* inspection.values(state.seats, 'seats', length, 0, length - 1)
    yield* inspection.values(state.tableTopics, 'tableTopics', length, 0, topics - 1)
    yield* inspection.values(state.tableClusters, 'tableClusters', length, 0, maxClusters - 1)
    yield* checkClusterSums(inspection, state.clusterSums, maxClusters, widthOf(origin))
    yield* inspection.values(state.atomCounts, 'atomCounts', maxClusters * topics, 0, 1e30)
    yield* checkPriorList(inspection, state.alphas, 'alphas', classCount * topics)
    return state
  },
  *run({ problem, resumed }, context) {
    const { bags, origin, settings } = problem
    const first = resumed ?? (yield* firstState(problem))
    const width = widthOf(origin)
    return yield* sweepUntilDone(first, settings, context, function* () {
      let counts = yield* recount(context, problem, first)
      return function* (state) {
        const { seats, tableTopics, tableClusters } = state
        const next = {
          ...state,
          sweep: state.sweep + 1,
          seats: seats.slice(),
          tableTopics: tableTopics.slice(),
          tableClusters: tableClusters.slice(),
        }
        const job = {
          ...problem,
          ...{ concentration: settings.concentration, topConcentration: settings.topConcentration },
          topicCount: settings.topics,
          clusterCount: settings.maxClusters,
          prior: normalGammaOf(settings),
          alphas: state.alphas,
          seats: next.seats,
          tables: {
            count: seats.length,
            end: counts.end,
            sizes: counts.sizes,
            topics: next.tableTopics,
            clusters: next.tableClusters,
          },
          clusterSums: counts.clusterSums,
          refusals: new Uint32Array(1),
          key: streamKey(settings.seed, 0, state.sweep, PURPOSE),
        }
        yield* context.ranges('seat', bags.starts, (from, to) =>
          context.kernels.seatVectors(job, from, to),
        )
        counts = yield* recount(context, problem, next)
        const isKept = next.sweep > settings.warmup
        if (isReviewed(next.sweep, settings)) {
          const logLikelihood = logMarginal(problem, counts.clusterSums)
          next.trace = extended(state.trace, { sweep: next.sweep, logLikelihood }, settings.warmup)
          if (settings.alpha === 'by-class' && !isKept)
            next.alphas = yield* learnAlphas(context, problem, counts.byDocument, state.alphas)
        }
        if (!isKept) return next
        const isEmpty = (cluster: number) => counts.clusterSums[cluster * width] === 0
        next.clusterSums = withDraw(state.clusterSums, counts.clusterSums, isEmpty, width)
        next.atomCounts = withDraw(state.atomCounts, counts.atomCounts, isEmpty, settings.topics)
        next.wasCapped ||= job.refusals[0] > 0
        return next
      }
    })
  },
}
