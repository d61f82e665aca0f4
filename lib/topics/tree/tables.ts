// The counts on a tree's edges: building them from a state, and their probability.

import { allocate } from '../../data/memory.js'
import { inSlices, type Steps } from '../../data/steps.js'
import { changeListed } from '../../kernels/topic-list.js'
import { changePath, firstEdgeOf, type TreeCounts } from '../../kernels/tree-counts.js'
import { UNASSIGNED } from '../../kernels/tree-tokens.js'
import { log } from '../../numeric/elementary.js'
import { logGamma } from '../../numeric/special.js'
import type { Context } from '../../run/task.js'
import type { TreeProblem, TreeState } from './state.js'

export function* buildTables(
  problem: TreeProblem,
  { assignments, senses }: TreeState,
): Steps<TreeCounts> {
  const { tree, wordCounts, settings } = problem
  const { tokens } = problem.documents
  const topicCount = settings.topics
  const isListed = settings.kernel !== 'naive'
  const denseEdges = isListed ? tree.innerEdges : tree.edgeCount
  const rooms = new Float64Array(tree.edgeCount)
  for (const [word, count] of isListed ? wordCounts.entries() : []) {
    for (let path = tree.pathStarts[word]; path < tree.pathStarts[word + 1]; path++) {
      rooms[firstEdgeOf(tree, path)] += count
    }
  }
  const cellStarts = allocate(Uint32Array, tree.edgeCount + 1)
  for (const [edge, room] of rooms.entries())
    cellStarts[edge + 1] = cellStarts[edge] + Math.min(room, topicCount)
  const table = {
    ...{ tree, topicCount, denseEdges, isListed, isSorted: settings.sorting === true },
    counts: allocate(Uint32Array, denseEdges * topicCount),
    totals: new Uint32Array(topicCount),
    cells: {
      cellStarts,
      lengths: allocate(Uint32Array, tree.edgeCount),
      topics: allocate(Uint16Array, cellStarts[tree.edgeCount]),
      counts: allocate(Uint32Array, cellStarts[tree.edgeCount]),
    },
  }
  const addTokens = (from: number, to: number) => {
    for (let token = from; token < to; token++) {
      if (senses[token] === UNASSIGNED) continue
      const path = tree.pathStarts[tokens[token]] + senses[token]
      changePath(table, path, assignments[token], 1)
      if (isListed)
        changeListed(table.cells, firstEdgeOf(tree, path), assignments[token], 1, table.isSorted)
    }
  }
  yield* inSlices(tokens.length, addTokens, 8192)
  return table
}

/** log p(words, paths | topics of the tokens): a Pólya law at every node, for every topic. */
export function* treeLogEvidence(context: Context, table: TreeCounts): Steps<number> {
  const { tree, topicCount, denseEdges, cells } = table
  const rise = (prior: number, count: number) =>
    count === 1 ? log(prior) : logGamma(prior + count) - logGamma(prior)
  let total = 0
  for (const count of table.totals) total -= rise(tree.rootPrior, count)
  yield* context.ranges('tree evidence', tree.edgeCount, (from, to) => {
    for (let edge = from; edge < to; edge++) {
      const counts =
        edge < denseEdges
          ? table.counts.subarray(edge * topicCount, (edge + 1) * topicCount)
          : cells.counts.subarray(
              cells.cellStarts[edge],
              cells.cellStarts[edge] + cells.lengths[edge],
            )
      for (const count of counts) {
        if (count === 0) continue
        total += rise(tree.priors[edge], count)
        if (tree.priorsBelow[edge] > 0) total -= rise(tree.priorsBelow[edge], count)
      }
    }
  })
  return total
}
