// Each topic's counts on the edges of a tree of words. The twin is native/kernels/tree-counts.h.

import type { SparseCounts } from './topic-arrays.js'

/** A word has a path from the root for each of its senses. An edge also names the node below it. */
export interface WordTree {
  edgeCount: number
  pathCount: number
  /** Where each word's paths start, and where each path's edges do. */
  pathStarts: Uint32Array
  edgeStarts: Uint32Array
  edges: Uint32Array
  priors: Float64Array
  /** The sums of the priors that leave each edge's node, and that leave the root. */
  priorsBelow: Float64Array
  rootPrior: number
  /** Each word's probability in a topic with no counts. */
  priorShares: Float64Array
}

export interface TreeCounts {
  tree: WordTree
  topicCount: number
  /** The first edges have a row of `counts`. They include all but those from the root to a word. */
  denseEdges: number
  counts: Uint32Array
  totals: Uint32Array
  /** Whether `cells` is kept: the topics of each edge from the root. */
  isListed: boolean
  isSorted: boolean
  cells: SparseCounts
}

export function firstEdgeOf({ edges, edgeStarts }: WordTree, path: number): number {
  return edges[edgeStarts[path]]
}

/** It leaves the lists as they are. */
export function changePath(table: TreeCounts, path: number, topic: number, by: 1 | -1): void {
  const { edgeStarts, edges } = table.tree
  for (let at = edgeStarts[path]; at < edgeStarts[path + 1]; at++) {
    if (edges[at] < table.denseEdges) table.counts[edges[at] * table.topicCount + topic] += by
  }
  table.totals[topic] += by
}

/**
 * A path's probability in a topic, times the root's total, in two parts: what the priors alone
 * give, and the rest. Built up edge by edge, so that nothing is subtracted.
 */
export function splitPath(table: TreeCounts, path: number, topic: number, firstCount: number) {
  const { edgeStarts, edges, priors, priorsBelow } = table.tree
  let above = edges[edgeStarts[path]]
  let count = firstCount
  let smooth = priors[above]
  let counted = count
  for (let at = edgeStarts[path] + 1; at < edgeStarts[path + 1]; at++) {
    const size = priorsBelow[above] + count
    above = edges[at]
    count = table.counts[above * table.topicCount + topic]
    counted = (counted * (priors[above] + count) + smooth * count) / size
    smooth = (smooth * priors[above]) / size
  }
  return { smooth, counted }
}

/** Zero for an edge with no row, where only the smooth part is wanted and no count enters it. */
export function firstCountOf(table: TreeCounts, path: number, topic: number): number {
  const edge = firstEdgeOf(table.tree, path)
  return edge < table.denseEdges ? table.counts[edge * table.topicCount + topic] : 0
}
