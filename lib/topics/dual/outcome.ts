// The dual topic model's last state, as a topic model and the two tables that it has besides.

import { allocate, allocateShared } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import type { Assignments } from '../../kernels/topic-arrays.js'
import { addScaled } from '../../numeric/dense.js'
import { streamKey } from '../../numeric/random.js'
import { normalised } from '../../numeric/vectors.js'
import type { Context, Task } from '../../run/task.js'
import { cellsByDocument } from '../cells.js'
import { drawLabels } from '../labels.js'
import type { Topics } from '../record.js'
import { averagingTask } from '../tasks.js'
import { type DualProblem, type DualState, type DualTables, PURPOSES, TABLES } from './state.js'

/** The model has no prior for a row that it has not seen, so new ones are folded in as by LDA. */
const FOLDING_ALPHA = 0.1

/** The labels' column topics, put back in the tokens' order. */
function* columnTopics(
  context: Context,
  problem: DualProblem,
  labels: Uint16Array,
): Steps<Assignments> {
  const { starts, tokens } = problem.documents
  const cells = yield* cellsByDocument(context, problem.documents, problem.wordCounts.length)
  const assignments = allocateShared(Uint8Array, tokens.length)
  const nextLabel = new Uint32Array(cells.columnCount)
  yield* context.ranges('assignments', starts, (from, to) => {
    for (let row = from, label = starts[from]; row < to; row++) {
      for (let cell = cells.starts[row]; cell < cells.starts[row + 1]; cell++) {
        nextLabel[cells.columns[cell]] = label
        label += cells.counts[cell]
      }
      for (let token = starts[row]; token < starts[row + 1]; token++) {
        assignments[token] = labels[nextLabel[tokens[token]]++] % problem.settings.topics
      }
    }
  })
  return assignments
}

/** Rows × topics: each row topic's counts, shared out as its blocks are. */
function* expectedByRow(context: Context, { settings }: DualProblem, { rows, blocks }: DualTables) {
  const { rowTopics, topics, alpha } = settings
  const rowCount = rows.length / rowTopics
  const expected = allocate(Float64Array, rowCount * topics)
  for (let topic = 0; topic < rowTopics; topic++) {
    const shares = normalised(
      blocks.slice(topic * topics, (topic + 1) * topics).map((n) => n + alpha),
    )
    yield* context.ranges('share rows', rowCount, (from, to) => {
      for (let row = from; row < to; row++) {
        addScaled(expected.subarray(row * topics), rows[row * rowTopics + topic], shares, 0, topics)
      }
    })
  }
  return expected
}

export interface DualOutcome extends Omit<DualTables, 'columns'> {
  topics: Topics
  assignments: Assignments
}

export const dualOutcomeTask: Task<{ problem: DualProblem; state: DualState }, DualOutcome> = {
  name: 'dual-topics/outcome',
  *run({ problem, state }, context) {
    const { settings, documents } = problem
    const [rows, columns, blocks] = TABLES.map((name) =>
      settings.method === 'cvb0'
        ? state.counts[name].map((count) => Math.max(count, 0))
        : state.sums[name].map((total) => total / settings.draws),
    )
    const counts = yield* averagingTask.run(
      { sums: columns, topicCount: settings.topics, draws: 1 },
      context,
    )
    const topics = { ...counts, beta: settings.beta, alpha: counts.totals.map(() => FOLDING_ALPHA) }
    if (settings.method === 'collapsed') {
      return {
        topics,
        rows,
        blocks,
        assignments: yield* columnTopics(context, problem, state.labels),
      }
    }
    const expected = yield* expectedByRow(context, problem, { rows, columns, blocks })
    const key = streamKey(settings.seed, 0, 0, PURPOSES.labels)
    return {
      topics,
      rows,
      blocks,
      assignments: yield* drawLabels(context, documents, key, topics, expected),
    }
  },
}
