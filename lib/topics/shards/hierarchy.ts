// What an HD-LDA model keeps of its shards.

import * as v from 'valibot'
import { allocate, allocateShared } from '../../data/memory.js'
import { ranksOf } from '../../data/part.js'
import { sum } from '../../numeric/vectors.js'
import { wholeNumber } from '../../options.js'
import type { Task } from '../../run/task.js'
import { float64s, type Inspection, uint32s } from '../../store/inspection.js'
import type { Outcome } from '../lda/outcome.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR, type Topics } from '../record.js'
import { withinRange } from './concentrations.js'
import { type HdProblem, type HdState, LARGEST_STRENGTH } from './hd-state.js'

const name = v.union([v.string(), v.number()])

const shardSchema = v.object({
  label: v.union([name, v.boolean(), v.array(name)]),
  documentCount: wholeNumber(0),
  alpha: v.pipe(v.number(), v.minValue(SMALLEST_PRIOR), v.maxValue(LARGEST_PRIOR)),
  /** The last draw's counts that are not zero, and their places in a table of words × topics, in order. */
  cells: uint32s,
  counts: uint32s,
})

export const hierarchySchema = v.object({ strengths: float64s, shards: v.array(shardSchema) })

export type Hierarchy = v.InferOutput<typeof hierarchySchema>
export type Shard = Hierarchy['shards'][number]

export function* checkHierarchy(
  { strengths, shards }: Hierarchy,
  topics: Topics,
  check: Inspection,
) {
  yield* check.values(strengths, 'strengths', topics.alpha.length, SMALLEST_PRIOR, LARGEST_STRENGTH)
  check.require(shards.length > 0 && topics.beta === 0, 'hierarchy')
  for (const { cells, counts } of shards) {
    yield* check.values(cells, 'hierarchy.shards', counts.length, 0, topics.counts.length - 1)
  }
}

function* ownShards({ documents, shards, settings, wordCounts }: HdProblem, state: HdState) {
  const table = allocate(Uint32Array, wordCounts.length * settings.topics)
  const found: Shard[] = []
  for (let own = 0; own + 1 < shards.starts.length; own++) {
    const touched: number[] = []
    for (let document = shards.starts[own]; document < shards.starts[own + 1]; document++) {
      for (
        let token = documents.starts[document];
        token < documents.starts[document + 1];
        token++
      ) {
        const cell = documents.tokens[token] * settings.topics + state.assignments[token]
        if (table[cell]++ === 0) touched.push(cell)
      }
      yield
    }
    const cells = Uint32Array.from(touched).sort()
    found.push({
      label: JSON.parse(shards.names[shards.first + own]),
      documentCount: shards.starts[own + 1] - shards.starts[own],
      alpha: state.alphas[shards.first + own],
      cells,
      counts: cells.map((cell) => table[cell]),
    })
    for (const cell of cells) table[cell] = 0
  }
  return found
}

/** The model's topics are the parents' posterior means, each weighted by its tokens in the last draw. */
export const hdOutcomeTask: Task<{ problem: HdProblem; state: HdState }, Outcome> = {
  name: 'hd-lda/outcome',
  *run({ problem, state }, context) {
    const { topics, draws } = problem.settings
    const beta = Number(problem.settings.beta)
    const wordCount = problem.wordCounts.length
    const shards = ranksOf(problem.documents)
      .share(yield* ownShards(problem, state))
      .flat()
    // An empty topic still needs a weight, to hold its words' probabilities.
    const sizes = new Float64Array(topics).fill(beta)
    for (const { cells, counts } of shards) {
      for (let at = 0; at < cells.length; at++) sizes[cells[at] % topics] += counts[at]
      yield
    }
    const smoothed = (word: number, topic: number) =>
      state.sums[word * (topics + 1) + topic] / draws + beta
    const overCells = (step: string, visit: (word: number, topic: number) => void) =>
      context.ranges(step, wordCount, (from, to) => {
        for (let word = from; word < to; word++) {
          for (let topic = 0; topic < topics; topic++) visit(word, topic)
        }
      })
    const masses = new Float64Array(topics)
    yield* overCells('total parents', (word, topic) => {
      masses[topic] += smoothed(word, topic)
    })
    const counts = allocateShared(Float32Array, wordCount * topics)
    yield* overCells('scale parents', (word, topic) => {
      counts[word * topics + topic] = (sizes[topic] * smoothed(word, topic)) / masses[topic]
    })
    const documentCounts = shards.map(({ documentCount }) => documentCount)
    const weighted = shards.map(({ alpha, documentCount }) => alpha * documentCount)
    const alpha = new Float64Array(topics).fill(withinRange(sum(weighted) / sum(documentCounts)))
    return {
      topics: { counts, totals: sizes, alpha, beta: 0 },
      priors: { alpha, beta },
      assignments: state.assignments,
      trace: state.trace,
      warnings: [],
      hierarchy: { strengths: state.strengths, shards },
    }
  },
}
