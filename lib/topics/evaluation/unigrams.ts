// The mixture of unigrams (Nigam et al. 2000), in which a document has one topic, fitted by EM and
// scored by document completion. With one topic it is the unigram model.

import { allocate } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import type { CellRows } from '../../kernels/cell-rows.js'
import type { Documents } from '../../kernels/topic-arrays.js'
import { exp, log } from '../../numeric/elementary.js'
import { Stream, streamKey } from '../../numeric/random.js'
import { sum } from '../../numeric/vectors.js'
import type { Context, Task } from '../../run/task.js'
import { cellsByDocument, columnTotals, transposed } from '../cells.js'
import { halves } from './completion.js'
import { perplexityOf } from './likelihood.js'
import type { Counted } from './split.js'

const MOST_STEPS = 100
const TOLERANCE = 1e-5

export const BASELINE_BETA = 0.1

export interface UnigramProblem {
  training: Counted
  heldOut: Documents
  topics: number
  beta: number
  seed: number
}

interface Mixture {
  logShares: Float64Array
  /** Words × topics. */
  logWords: Float32Array
}

function* product(context: Context, name: string, cells: CellRows, table: Float32Array) {
  const topicCount = table.length / cells.columnCount
  const sums = allocate(Float64Array, (cells.starts.length - 1) * topicCount)
  yield* context.ranges(name, cells.starts, (from, to) =>
    context.kernels.sumCells({ cells, topicCount, table, sums }, from, to),
  )
  return sums
}

/** Each document's posterior over the topics, and the log probability of them all. */
function* expect(context: Context, { logShares, logWords }: Mixture, cells: CellRows) {
  const width = logShares.length
  const posteriors = yield* product(context, 'documents', cells, logWords)
  let logLikelihood = 0
  yield* context.ranges('posteriors', cells.starts.length - 1, (from, to) => {
    for (let document = from; document < to; document++) {
      const row = posteriors.subarray(document * width, (document + 1) * width)
      const logs = row.map((value, topic) => value + logShares[topic])
      const largest = logs.reduce((most, value) => Math.max(most, value))
      const weights = logs.map((value) => exp(value - largest))
      const total = sum(weights)
      row.set(weights.map((weight) => weight / total))
      logLikelihood += largest + log(total)
    }
  })
  return { posteriors, logLikelihood }
}

function* maximise(context: Context, byWord: CellRows, posteriors: Float64Array, beta: number) {
  const width = posteriors.length / byWord.columnCount
  const counts = yield* product(context, 'words', byWord, new Float32Array(posteriors))
  const wordCount = counts.length / width
  const totals = (yield* columnTotals(counts, width)).map((total) => total + wordCount * beta)
  const logWords = allocate(Float32Array, counts.length)
  yield* context.ranges('logs', counts.length, (from, to) => {
    for (let at = from; at < to; at++) logWords[at] = log((counts[at] + beta) / totals[at % width])
  })
  const sizes = yield* columnTotals(posteriors, width)
  return {
    logWords,
    logShares: sizes.map((size) => log((size + 1) / (byWord.columnCount + width))),
  }
}

function* fitMixture(context: Context, problem: UnigramProblem): Steps<Mixture> {
  const { training, topics, beta, seed } = problem
  const byDocument = yield* cellsByDocument(context, training.documents, training.wordCounts.length)
  const byWord = yield* transposed(context, byDocument)
  const start = allocate(Float64Array, byWord.columnCount * topics)
  const stream = new Stream(streamKey(seed, 0, 0, 0))
  for (let first = 0; first < start.length; first += topics) start[first + stream.below(topics)] = 1
  let mixture = yield* maximise(context, byWord, start, beta)
  for (let step = 0, before = -Infinity; step < MOST_STEPS; step++) {
    const { posteriors, logLikelihood } = yield* expect(context, mixture, byDocument)
    if (Math.abs(logLikelihood - before) <= TOLERANCE * Math.abs(logLikelihood)) break
    before = logLikelihood
    mixture = yield* maximise(context, byWord, posteriors, beta)
  }
  return mixture
}

export const unigramsTask: Task<UnigramProblem, number> = {
  name: 'topics/unigrams',
  *run(problem, context) {
    const { heldOut, training } = problem
    const mixture = yield* fitMixture(context, problem)
    const [observed, scored] = halves(heldOut, 0, heldOut.starts.length - 1)
    function* logProbability(documents: Documents): Steps<number> {
      const cells = yield* cellsByDocument(context, documents, training.wordCounts.length)
      return (yield* expect(context, mixture, cells)).logLikelihood
    }
    const logLikelihood = (yield* logProbability(heldOut)) - (yield* logProbability(observed))
    return perplexityOf({ logLikelihood, scored: scored.starts[scored.starts.length - 1] })
  },
}
