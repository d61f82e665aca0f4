// The batch and stochastic variational fits. A batch fit is one step of weight 1 in each pass.

import * as v from 'valibot'
import { allocate } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { exp, log } from '../../numeric/elementary.js'
import { Stream, streamKey } from '../../numeric/random.js'
import { shuffle } from '../../numeric/variates.js'
import { sum } from '../../numeric/vectors.js'
import { wholeNumber } from '../../options.js'
import type { Sampler } from '../../run/fit.js'
import type { Context } from '../../run/task.js'
import { float64s } from '../../store/inspection.js'
import { checkPriorList } from '../lda/priors.js'
import { traceSchema } from '../lda/trace.js'
import { ATOMS_PER_CLUSTER, expand, firstGlobals, type Globals, update } from './globals.js'
import { everyDocument, sumDocuments } from './local-step.js'
import {
  checkClusterSums,
  firstAlphas,
  learnAlphas,
  type VectorProblem,
  widthOf,
} from './problem.js'
import type { SettingsFor } from './settings.js'

export interface VariationalProblem
  extends VectorProblem<SettingsFor<'variational' | 'stochastic'>> {
  /** To go on from an earlier fit, with steps of one weight. */
  start?: { globals: Globals; alphas: Float64Array; rate: number }
}

const PURPOSES = { start: 0, order: 1 }
/** Until the topics have parted, every class would learn the same. */
const LEARNING_STARTS = 5

const stateSchema = v.object({
  sweep: wholeNumber(0),
  globals: v.object({ clusterSums: float64s, atomCounts: float64s, logits: float64s }),
  alphas: float64s,
  /** Documents × topics. */
  counts: float64s,
  trace: traceSchema,
  isConverged: v.boolean(),
})

export type VariationalState = v.InferOutput<typeof stateSchema>

function stepsOf({ classes, settings, start }: VariationalProblem, sweep: number) {
  const order = everyDocument(classes.length)
  if (settings.method === 'variational') return [{ chosen: order, rate: 1 }]
  const count = Math.ceil(order.length / settings.batchSize)
  if (count > 1) shuffle(new Stream(streamKey(settings.seed, 0, sweep, PURPOSES.order)), order)
  const cut = (at: number) => Math.floor((at * order.length) / count)
  return Array.from({ length: count }, (_, at) => ({
    chosen: order.subarray(cut(at), cut(at + 1)),
    rate:
      start?.rate ?? exp(-settings.decay * log(Math.max(1, sweep * count + at + settings.delay))),
  }))
}

function* pass(
  problem: VariationalProblem,
  context: Context,
  state: VariationalState,
): Steps<VariationalState> {
  const { bags, origin, classes, settings } = problem
  const counts = state.counts.slice()
  const bounds = allocate(Float64Array, classes.length)
  let { globals, alphas } = state
  let ofGlobals = 0
  for (const { chosen, rate } of stepsOf(problem, state.sweep)) {
    const expanded = yield* expand(problem, globals)
    const sums = yield* sumDocuments(context, {
      ...expanded.atoms,
      bags,
      origin,
      chosen,
      alphas,
      classes,
      counts,
      bounds,
    })
    globals = yield* update(problem, globals, expanded, {
      sums,
      scale: classes.length / chosen.length,
      rate,
    })
    ofGlobals = expanded.bound
  }
  const sweep = state.sweep + 1
  const learns = settings.alpha === 'by-class'
  if (learns && sweep >= Math.min(LEARNING_STARTS, settings.iterations))
    alphas = yield* learnAlphas(context, problem, counts, alphas)
  const logLikelihood = ofGlobals + sum(bounds)
  const rise = Math.abs(logLikelihood - (state.trace.at(-1)?.logLikelihood ?? -Infinity))
  const isConverged =
    settings.method === 'variational' &&
    sweep > LEARNING_STARTS &&
    rise <= settings.tolerance * bags.starts[classes.length]
  return {
    sweep,
    globals,
    alphas,
    counts,
    trace: [...state.trace, { sweep, logLikelihood }],
    isConverged,
  }
}

export const variationalLoop: Sampler<VariationalProblem, VariationalState> = {
  name: 'vector-topics/iterate',
  *readState(saved, { origin, classes, classCount, settings, start }, inspection) {
    const state = inspection.parse(stateSchema, saved)
    const { topics, maxClusters, iterations } = settings
    const { clusterSums, atomCounts, logits } = state.globals
    const clusters = start ? start.globals.clusterSums.length / widthOf(origin) : maxClusters
    const atoms = start ? start.globals.atomCounts.length / topics : ATOMS_PER_CLUSTER * clusters
    inspection.require(state.sweep <= iterations, 'sweep')
    yield* checkClusterSums(inspection, clusterSums, clusters, widthOf(origin))
    yield* inspection.values(atomCounts, 'atomCounts', atoms * topics, 0, 1e30)
    yield* inspection.values(logits, 'logits', atoms * clusters, -1e200, 1e200)
    yield* inspection.values(state.counts, 'counts', classes.length * topics, 0, 1e30)
    yield* checkPriorList(inspection, state.alphas, 'alphas', classCount * topics)
    return state
  },
  *run({ problem, resumed }, context) {
    const { classes, settings, start } = problem
    let state = resumed ?? {
      sweep: 0,
      globals:
        start?.globals ?? firstGlobals(problem, streamKey(settings.seed, 0, 0, PURPOSES.start)),
      alphas: start?.alphas ?? firstAlphas(problem),
      counts: allocate(Float64Array, classes.length * settings.topics),
      trace: [],
      isConverged: false,
    }
    while (!state.isConverged && state.sweep < settings.iterations) {
      state = yield* pass(problem, context, state)
      context.keep(state)
      context.progress(
        'iterations',
        state.isConverged ? settings.iterations : state.sweep,
        settings.iterations,
      )
      yield
    }
    return state
  },
}
