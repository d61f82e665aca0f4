// A deterministic method's state between sweeps, and where it starts.

import * as v from 'valibot'
import { allocateShared } from '../../../data/memory.js'
import type { Steps } from '../../../data/steps.js'
import { Stream, streamKey } from '../../../numeric/random.js'
import { sum } from '../../../numeric/vectors.js'
import { wholeNumber } from '../../../options.js'
import type { Context } from '../../../run/task.js'
import { float32s, float64s, type Inspection } from '../../../store/inspection.js'
import { checkPriorList, priorRules, startingPriors } from '../priors.js'
import type { DeterministicSettings, LdaProblem } from '../settings.js'
import { traceSchema } from '../trace.js'

export interface DeterministicProblem extends LdaProblem<DeterministicSettings> {
  /** How many distinct pairs of a document and a word there are. */
  cellCount: number
  /** Where each run of documents with its own alpha starts. Default: all share one. */
  bandStarts?: Uint32Array
}

export const PURPOSES = { start: 0, labels: 1, priors: 2 }

const stateSchema = v.object({
  sweep: wholeNumber(0),
  priors: v.object(priorRules),
  /** Expected counts: documents × topics, and words × topics. */
  byDocument: float64s,
  byWord: float64s,
  /** Cells × topics, for the methods that need them. Otherwise empty. */
  responsibilities: float32s,
  trace: traceSchema,
  /** What was compared with the tolerance at the last review. */
  change: v.optional(v.number()),
  isConverged: v.boolean(),
})

export type DeterministicState = v.InferOutput<typeof stateSchema>

export function keepsResponsibilities(method: string): boolean {
  return method === 'cvb0' || method === 'cvb'
}

export function lastSweep({ warmup = 0, iterations }: DeterministicSettings): number {
  return warmup + iterations
}

function sizesOf({ documents, wordCounts, cellCount, bandStarts, settings }: DeterministicProblem) {
  return {
    alpha: (bandStarts ? bandStarts.length - 1 : 1) * settings.topics,
    byDocument: (documents.starts.length - 1) * settings.topics,
    byWord: wordCounts.length * settings.topics,
    responsibilities: keepsResponsibilities(settings.method) ? cellCount * settings.topics : 0,
  }
}

/** Each word is shared among the topics at random, since equal topics would stay equal. */
export function* firstState(
  problem: DeterministicProblem,
  context: Context,
): Steps<DeterministicState> {
  const { documents, wordCounts, settings } = problem
  const { topics } = settings
  const sizes = sizesOf(problem)
  const byDocument = allocateShared(Float64Array, sizes.byDocument)
  const byWord = allocateShared(Float64Array, sizes.byWord)
  const key = streamKey(settings.seed, 0, 0, PURPOSES.start)
  yield* context.ranges('start words', wordCounts.length, (from, to) => {
    for (let word = from; word < to; word++) {
      const stream = new Stream(key, word)
      const row = byWord.subarray(word * topics, (word + 1) * topics)
      for (let topic = 0; topic < topics; topic++) row[topic] = stream.uniform()
      const scale = wordCounts[word] / sum(row)
      for (let topic = 0; topic < topics; topic++) row[topic] *= scale
    }
  })
  const { starts } = documents
  yield* context.ranges('start documents', starts.length - 1, (from, to) => {
    for (let row = from; row < to; row++) {
      byDocument.fill((starts[row + 1] - starts[row]) / topics, row * topics, (row + 1) * topics)
    }
  })
  const { alpha, beta } = startingPriors(settings)
  const lift = settings.method === 'map' && settings.alpha === 'learn' ? 1 : 0
  return {
    sweep: 0,
    priors: {
      alpha: new Float64Array(sizes.alpha).map((_, at) => alpha[at % topics] + lift),
      beta,
    },
    byDocument,
    byWord,
    responsibilities: allocateShared(Float32Array, sizes.responsibilities),
    trace: [],
    isConverged: false,
  }
}

export function* readState(
  saved: unknown,
  problem: DeterministicProblem,
  inspection: Inspection,
): Steps<DeterministicState> {
  const state = inspection.parse(stateSchema, saved)
  const sizes = sizesOf(problem)
  const most = 2 * problem.documents.tokens.length
  inspection.require(state.sweep <= lastSweep(problem.settings), 'sweep')
  yield* checkPriorList(inspection, state.priors.alpha, 'priors.alpha', sizes.alpha)
  // Rounding can leave a count a little below zero.
  yield* inspection.values(state.byDocument, 'byDocument', sizes.byDocument, -1, most)
  yield* inspection.values(state.byWord, 'byWord', sizes.byWord, -1, most)
  yield* inspection.values(state.responsibilities, 'responsibilities', sizes.responsibilities, 0, 1)
  return state
}
