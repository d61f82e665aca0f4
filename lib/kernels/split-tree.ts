// Shares some tokens among the topics in proportion to Π q_k(m_k). The q_k are a tree's leaves, and
// a parent holds its children's convolution. The twin is native/kernels/split-tree.h.

import type { Stream } from '../numeric/random.js'

/** The cost of a block grows with its square, so a longer run of one word is cut into several. */
export const LARGEST_BLOCK = 32

export class SplitTree {
  /** Counts × nodes. The first nodes are the leaves. */
  readonly table: Float64Array
  readonly nodeCount: number
  readonly #leafCount: number
  readonly #lefts: Uint32Array
  readonly #rights: Uint32Array

  /** A nested tree is balanced. The other is a chain, which gives backward simulation. */
  constructor(leafCount: number, isNested: boolean) {
    this.nodeCount = 2 * leafCount - 1
    this.table = new Float64Array((LARGEST_BLOCK + 1) * this.nodeCount)
    this.#leafCount = leafCount
    this.#lefts = new Uint32Array(this.nodeCount)
    this.#rights = new Uint32Array(this.nodeCount)
    for (let parent = leafCount, open = 0; parent < this.nodeCount; ) {
      const pairs = isNested ? (parent - open) >> 1 : 1
      for (let pair = 0; pair < pairs; pair++, parent++) {
        const below = parent === leafCount ? 0 : parent - 1
        this.#lefts[parent] = isNested ? open + pair : below
        this.#rights[parent] = isNested ? open + pairs + pair : parent - leafCount + 1
      }
      open += 2 * pairs
    }
  }

  /** Once the leaves are set up to `size`, writes that many topics. */
  draw(size: number, stream: Stream, topics: Uint32Array): void {
    for (let node = this.#leafCount; node < this.nodeCount; node++) {
      for (let count = 0; count <= size; count++) {
        let total = 0
        for (let left = 0; left <= count; left++) total += this.#weight(node, count, left)
        this.table[count * this.nodeCount + node] = total
      }
    }
    const waiting = [{ node: this.nodeCount - 1, count: size }]
    for (let written = 0, next = waiting.pop(); next; next = waiting.pop()) {
      const { node, count } = next
      if (node < this.#leafCount) {
        topics.fill(node, written, written + count)
        written += count
        continue
      }
      const left = this.#split(node, count, stream.uniform())
      if (left > 0) waiting.push({ node: this.#lefts[node], count: left })
      if (left < count) waiting.push({ node: this.#rights[node], count: count - left })
    }
  }

  #weight(node: number, count: number, left: number): number {
    const { table, nodeCount } = this
    return (
      table[left * nodeCount + this.#lefts[node]] *
      table[(count - left) * nodeCount + this.#rights[node]]
    )
  }

  #split(node: number, count: number, uniform: number): number {
    const threshold = uniform * this.table[count * this.nodeCount + node]
    let running = 0
    for (let left = 0; left < count; left++) {
      running += this.#weight(node, count, left)
      if (running > threshold) return left
    }
    return count
  }
}
