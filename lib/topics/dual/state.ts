// The dual topic model's state between sweeps, and where it starts.

import * as v from 'valibot'
import { allocateShared } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import type { CellRows } from '../../kernels/cell-rows.js'
import { Stream, streamKey } from '../../numeric/random.js'
import { wholeNumber } from '../../options.js'
import type { Context } from '../../run/task.js'
import { float32s, float64s, type Inspection, uint16s } from '../../store/inspection.js'
import type { LdaProblem } from '../lda/settings.js'
import { traceSchema } from '../lda/trace.js'
import type { DualTopicsSettings } from './settings.js'

export interface DualProblem extends LdaProblem<DualTopicsSettings> {
  cellCount: number
}

export const PURPOSES = { start: 0, tokens: 1, labels: 2 }
export const TABLES = ['rows', 'columns', 'blocks'] as const

/** Rows × row topics, columns × topics, and row topics × topics. */
const tablesSchema = v.object({ rows: float64s, columns: float64s, blocks: float64s })

const stateSchema = v.object({
  sweep: wholeNumber(0),
  counts: tablesSchema,
  /** The sampler's: each token's block, cell by cell, and the counts summed over the draws. */
  labels: uint16s,
  sums: tablesSchema,
  /** The soft form's: cells × blocks. */
  responsibilities: float32s,
  change: v.number(),
  isConverged: v.boolean(),
  trace: traceSchema,
})

export type DualTables = v.InferOutput<typeof tablesSchema>
export type DualState = v.InferOutput<typeof stateSchema>

function sizesOf({ documents, wordCounts, settings, cellCount }: DualProblem) {
  const blocks = settings.rowTopics * settings.topics
  return {
    rows: (documents.starts.length - 1) * settings.rowTopics,
    columns: wordCounts.length * settings.topics,
    blocks,
    responsibilities: settings.method === 'cvb0' ? cellCount * blocks : 0,
  }
}

export function lastSweep(settings: DualTopicsSettings): number {
  return settings.method === 'cvb0' ? settings.iterations : settings.warmup + settings.draws
}

/** Counts start on the blocks' diagonal. From an even start the two sides would not inform each other. */
export function* firstState(
  context: Context,
  problem: DualProblem,
  cells: CellRows,
): Steps<DualState> {
  const { rowTopics, topics, seed, method } = problem.settings
  const sizes = sizesOf(problem)
  const newTables = () => {
    const [rows, columns, blocks] = TABLES.map((name) => allocateShared(Float64Array, sizes[name]))
    return { rows, columns, blocks }
  }
  const counts = newTables()
  const labels = allocateShared(Uint16Array, problem.documents.tokens.length)
  const responsibilities = allocateShared(Float32Array, sizes.responsibilities)
  const key = streamKey(seed, 0, 0, PURPOSES.start)
  yield* context.ranges('start', problem.documents.starts, (from, to) => {
    for (let row = from, token = problem.documents.starts[from]; row < to; row++) {
      const stream = new Stream(key, row)
      for (let cell = cells.starts[row]; cell < cells.starts[row + 1]; cell++) {
        for (let copy = 0; copy < cells.counts[cell]; copy++) {
          const drawn = stream.below(Math.max(rowTopics, topics))
          const block = (drawn % rowTopics) * topics + (drawn % topics)
          counts.rows[row * rowTopics + (drawn % rowTopics)]++
          counts.columns[cells.columns[cell] * topics + (drawn % topics)]++
          counts.blocks[block]++
          labels[token++] = block
          if (method === 'cvb0') responsibilities[cell * sizes.blocks + block]++
        }
        const shares = responsibilities.subarray(cell * sizes.blocks, (cell + 1) * sizes.blocks)
        for (let block = 0; block < shares.length; block++) shares[block] /= cells.counts[cell]
      }
    }
  })
  const progress = { sweep: 0, change: 1, isConverged: false, trace: [] }
  return { ...progress, counts, labels, sums: newTables(), responsibilities }
}

export function* readState(
  saved: unknown,
  problem: DualProblem,
  inspection: Inspection,
): Steps<DualState> {
  const state = inspection.parse(stateSchema, saved)
  const sizes = sizesOf(problem)
  const tokenCount = problem.documents.tokens.length
  inspection.require(state.sweep <= lastSweep(problem.settings), 'sweep')
  for (const name of TABLES) {
    // Rounding can leave a soft count a little below zero.
    yield* inspection.values(
      state.counts[name],
      `counts.${name}`,
      sizes[name],
      -1e3,
      2 * tokenCount,
    )
    yield* inspection.values(
      state.sums[name],
      `sums.${name}`,
      sizes[name],
      0,
      state.sweep * tokenCount,
    )
  }
  yield* inspection.values(state.labels, 'labels', tokenCount, 0, sizes.blocks - 1)
  yield* inspection.values(state.responsibilities, 'responsibilities', sizes.responsibilities, 0, 1)
  return state
}
