// Trains a machine for each class and fold, at each penalty in turn, and keeps the penalty that
// cross-validates best.

import * as v from 'valibot'
import { allocate } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { type FeatureRows, type MarginSweep, scoreOf } from '../../kernels/margin-sweep.js'
import { dot } from '../../numeric/dense.js'
import { Stream, streamKey } from '../../numeric/random.js'
import { shuffle } from '../../numeric/variates.js'
import type { Sampler } from '../../run/fit.js'
import type { Context } from '../../run/task.js'
import { float64s } from '../../store/inspection.js'

const MOST_PASSES = 40
const TOLERANCE = 0.1
const PURPOSES = { folds: 0, order: 1 }

export interface Training {
  features: FeatureRows
  classes: Uint32Array
  classCount: number
  /** In rising order, so that each can start from the last. */
  penalties: number[]
  /** With 0, nothing is held out. */
  foldCount: number
  seed: number
}

const stateSchema = v.object({
  /** For each penalty that is done. */
  accuracies: v.array(v.number()),
  duals: float64s,
  weights: float64s,
  /** Outputs × features: the machines that saw every row, at the best penalty so far. */
  best: float64s,
})

export type TrainingState = v.InferOutput<typeof stateSchema>

export const outputCountFor = (classCount: number) => (classCount === 2 ? 1 : classCount)

/** The outputs of the machines that start at `first`. */
export function outputsFor(
  features: FeatureRows,
  row: number,
  weights: Float64Array,
  outputs: number,
  first = 0,
): Float64Array {
  return new Float64Array(outputs).map((_, output) =>
    scoreOf(features, row, weights, (first + output) * features.featureCount),
  )
}

function sizesOf({ features, classes, classCount, foldCount }: Training) {
  const outputs = outputCountFor(classCount)
  const machines = outputs * (foldCount + 1)
  return {
    duals: machines * classes.length,
    weights: machines * features.featureCount,
    best: outputs * features.featureCount,
  }
}

/** Each class is dealt evenly among the folds. */
function foldsFor({ classes, foldCount, seed }: Training): Uint32Array {
  const order = classes.map((_, row) => row)
  shuffle(new Stream(streamKey(seed, 0, 0, PURPOSES.folds)), order)
  const folds = new Uint32Array(classes.length)
  for (const [turn, row] of order.toSorted((a, b) => classes[a] - classes[b]).entries())
    folds[row] = foldCount > 0 ? turn % foldCount : 1
  return folds
}

function* accuracyOf(context: Context, job: MarginSweep, outputs: number): Steps<number> {
  let right = 0
  yield* context.ranges('validate', job.rowCount, (from, to) => {
    for (let row = from; row < to; row++) {
      const scores = outputsFor(job.features, row, job.weights, outputs, job.folds[row] * outputs)
      const guess = outputs === 1 ? Number(scores[0] > 0) : scores.indexOf(Math.max(...scores))
      if (guess === job.classes[row]) right++
    }
  })
  return right / job.rowCount
}

export const classifierTraining: Sampler<Training, TrainingState> = {
  name: 'topic-classifier/train',
  *readState(saved, problem, inspection) {
    const state = inspection.parse(stateSchema, saved)
    inspection.require(state.accuracies.length <= problem.penalties.length, 'accuracies')
    const sizes = sizesOf(problem)
    for (const name of ['duals', 'weights', 'best'] as const)
      yield* inspection.values(state[name], name, sizes[name], -1e30, 1e30)
    return state
  },
  *run({ problem, resumed }, context) {
    const { features, classes, classCount, penalties, foldCount, seed } = problem
    const { starts, values } = features
    const sizes = sizesOf(problem)
    const outputs = outputCountFor(classCount)
    const machines = new Uint32Array(outputs * (foldCount + 1))
    const fixed = {
      ...{ features, classes, rowCount: classes.length, folds: foldsFor(problem) },
      squares: Float64Array.from(classes, (_, row) =>
        dot(values, starts[row], values, starts[row], starts[row + 1] - starts[row]),
      ),
      targets: machines.map((_, at) => (outputs === 1 ? 1 : at % outputs)),
      heldOut: machines.map((_, at) => at / outputs),
      slopes: new Float64Array(machines.length),
    }
    const zeros = (length: number) => allocate(Float64Array, length)
    let state: TrainingState = resumed ?? {
      accuracies: [],
      duals: zeros(sizes.duals),
      weights: zeros(sizes.weights),
      best: zeros(sizes.best),
    }
    for (let stage = state.accuracies.length; stage < penalties.length; stage++) {
      const [duals, weights, order] = [
        state.duals.slice(),
        state.weights.slice(),
        classes.map((_, row) => row),
      ]
      const job = { ...fixed, duals, weights, order, penalty: penalties[stage] }
      const stream = new Stream(streamKey(seed, 0, stage, PURPOSES.order))
      for (let pass = 0; pass < MOST_PASSES; pass++) {
        shuffle(stream, order)
        yield* context.ranges('margins', machines.length, (from, to) =>
          context.kernels.marginSweep(job, from, to),
        )
        if (job.slopes.every((slope) => slope <= TOLERANCE)) break
      }
      const accuracy = foldCount > 0 ? yield* accuracyOf(context, job, outputs) : 0
      const isBest = state.accuracies.every((earlier) => accuracy > earlier)
      state = {
        accuracies: [...state.accuracies, accuracy],
        duals,
        weights,
        best: isBest ? weights.slice(-sizes.best) : state.best,
      }
      context.keep(state)
      context.progress('trials', stage + 1, penalties.length)
      yield
    }
    return state
  },
}
