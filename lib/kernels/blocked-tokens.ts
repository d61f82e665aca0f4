// Blocked collapsed Gibbs (Zhang and Sisson 2016): a word's copies in a document move together.

import { shuffle } from '../numeric/variates.js'
import { CollapsedCounts, type CollapsedSweep } from './collapsed-counts.js'
import { LARGEST_BLOCK, SplitTree } from './split-tree.js'

export interface BlockedTokens extends CollapsedSweep {
  isNested: boolean
}

/** The positions of each word, in order of first use. */
function positionsByWord(tokens: Uint32Array, from: number, to: number): Map<number, number[]> {
  const positions = new Map<number, number[]>()
  for (let token = from; token < to; token++) {
    const earlier = positions.get(tokens[token])
    if (earlier) earlier.push(token)
    else positions.set(tokens[token], [token])
  }
  return positions
}

export function blockedTokens(sweep: BlockedTokens, from: number, to: number): void {
  const { topicCount, previous, next, alpha, totals } = sweep
  const { starts, tokens } = sweep.documents
  const counts = new CollapsedCounts(sweep)
  const tree = new SplitTree(topicCount, sweep.isNested)
  const drawn = new Uint32Array(LARGEST_BLOCK)
  const priorTotal = Math.fround(sweep.priorTotal)

  /** q_k(n + 1) / q_k(n) */
  function growth(word: number, topic: number, n: number): number {
    const inDocument = counts.own[topic] + alpha[topic]
    const inTopic = sweep.counts[word * counts.stride + topic] + sweep.wordPriors[word]
    return ((inDocument + n) * (inTopic + n)) / ((n + 1) * (totals[topic] + priorTotal + n))
  }

  function drawBlock(word: number, size: number): void {
    // One factor for each token leaves the law as it is, and keeps the products in range.
    let steepest = 0
    for (let topic = 0; topic < topicCount; topic++) {
      steepest = Math.max(steepest, growth(word, topic, size - 1))
    }
    const scale = 1 / steepest
    const { table, nodeCount } = tree
    table.fill(1, 0, topicCount)
    for (let n = 0; n < size; n++) {
      for (let topic = 0; topic < topicCount; topic++) {
        const at = n * nodeCount + topic
        table[at + nodeCount] = table[at] * (growth(word, topic, n) * scale)
      }
    }
    tree.draw(size, counts.stream, drawn)
    shuffle(counts.stream, drawn.subarray(0, size))
  }

  for (let document = from; document < to; document++) {
    counts.enter(document)
    for (const [word, all] of positionsByWord(tokens, starts[document], starts[document + 1])) {
      for (let first = 0; first < all.length; first += LARGEST_BLOCK) {
        const block = all.slice(first, first + LARGEST_BLOCK)
        for (const token of block) counts.change(word, previous[token], -1)
        if (block.length === 1) drawn[0] = counts.draw(word)
        else drawBlock(word, block.length)
        for (const [at, token] of block.entries()) {
          next[token] = drawn[at]
          counts.change(word, drawn[at], 1)
        }
      }
    }
  }
}
