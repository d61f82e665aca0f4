// Counts of topics by word and by document, rebuilt from the assignments.

import { allocate, allocateTable } from '../data/memory.js'
import { partOf, ranksOf } from '../data/part.js'
import { inSlices, type Steps } from '../data/steps.js'
import { countWords } from '../data/vocabulary.js'
import type { Assignments, Documents, SparseCounts } from '../kernels/topic-arrays.js'
import type { Ranks } from '../mpi/ranks.js'
import { CountHistogram, type PolyaCounts } from '../numeric/count-histogram.js'
import { LANES } from '../numeric/lanes.js'
import type { Context } from '../run/task.js'
import { CountReduction } from './count-reduction.js'

/** A row needs no more cells than it has tokens, nor than there are topics. */
function cellStartsFor(starts: Uint32Array, topicCount: number): Uint32Array {
  const cellStarts = allocate(Uint32Array, starts.length)
  for (let row = 0; row + 1 < starts.length; row++) {
    cellStarts[row + 1] = cellStarts[row] + Math.min(starts[row + 1] - starts[row], topicCount)
  }
  return cellStarts
}

function sparseCounts(cellStarts: Uint32Array, capacity: number): SparseCounts {
  return {
    cellStarts,
    lengths: allocate(Uint32Array, cellStarts.length - 1),
    topics: allocate(Uint16Array, capacity),
    counts: allocate(Uint32Array, capacity),
  }
}

function startsOf(sizes: Uint32Array): Uint32Array {
  const starts = allocate(Uint32Array, sizes.length + 1)
  for (const [row, size] of sizes.entries()) starts[row + 1] = starts[row] + size
  return starts
}

/**
 * The whole corpus's counts, on every rank. Recounting through an index of each word's tokens needs
 * no atomics and no copy per thread.
 */
export class WordTopicCounts {
  readonly cells: SparseCounts
  readonly wordCount: number
  readonly #context: Context
  readonly #topicCount: number
  readonly #commonestCount: number
  readonly #starts: Uint32Array
  readonly #positions: Uint32Array
  #reduction: CountReduction | undefined

  private constructor(
    context: Context,
    wordCounts: Uint32Array,
    ownCounts: Uint32Array,
    topicCount: number,
  ) {
    this.wordCount = wordCounts.length
    this.#context = context
    this.#topicCount = topicCount
    this.#commonestCount = wordCounts[0]
    this.#starts = startsOf(ownCounts)
    this.#positions = allocateTable(context.kernels, Uint32Array, this.#starts[this.wordCount])
    const cellStarts = cellStartsFor(startsOf(wordCounts), topicCount)
    // The sparse warm-up reads whole rows of lanes.
    this.cells = sparseCounts(cellStarts, cellStarts[this.wordCount] + LANES)
  }

  static *index(
    context: Context,
    documents: Documents,
    wordCounts: Uint32Array,
    topicCount: number,
  ): Steps<WordTopicCounts> {
    const { tokens, part } = documents
    const own = part ? yield* countWords(tokens, wordCounts.length) : wordCounts
    const counts = new WordTopicCounts(context, wordCounts, own, topicCount)
    if (part) {
      const layout = { cells: counts.cells, topicCount }
      counts.#reduction = new CountReduction(context, ranksOf(documents), layout, own)
    }
    const positions = counts.#positions
    const free = counts.#starts.slice()
    yield* inSlices(tokens.length, (from, to) => {
      for (let token = from; token < to; token++) positions[free[tokens[token]]++] = token
    })
    return counts
  }

  *recount(assignments: Assignments): Steps {
    const job = {
      starts: this.#starts,
      positions: this.#positions,
      assignments,
      topicCount: this.#topicCount,
      cells: this.cells,
      firstCell: 0,
    }
    yield* this.#context.ranges('count words', this.#starts, (from, to) =>
      this.#context.kernels.countTopics(job, from, to),
    )
    if (this.#reduction) yield* this.#reduction.addUp()
  }

  addTo(sums: Float64Array, weight: number): Steps {
    const job = { cells: this.cells, topicCount: this.#topicCount, weight, sums }
    return this.#context.ranges('add counts', this.cells.cellStarts, (from, to) =>
      this.#context.kernels.addCounts(job, from, to),
    )
  }

  /** One topic's count for every word. */
  column(topic: number): Float64Array {
    const { cellStarts, lengths, topics, counts } = this.cells
    return new Float64Array(this.wordCount).map((_, word) => {
      const at = topics.subarray(cellStarts[word], cellStarts[word] + lengths[word]).indexOf(topic)
      return at < 0 ? 0 : counts[cellStarts[word] + at]
    })
  }

  /** Visits the cells that are not empty, word by word. */
  forEach(visit: (word: number, topic: number, count: number) => void): Steps {
    const { cellStarts, lengths, topics, counts } = this.cells
    return this.#context.ranges('visit words', cellStarts, (from, to) => {
      for (let word = from; word < to; word++) {
        const end = cellStarts[word] + lengths[word]
        for (let cell = cellStarts[word]; cell < end; cell++)
          visit(word, topics[cell], counts[cell])
      }
    })
  }

  /** Each topic's number of tokens. */
  *totals(): Steps<Uint32Array> {
    const totals = new Uint32Array(this.#topicCount)
    yield* this.forEach((_, topic, count) => {
      totals[topic] += count
    })
    return totals
  }

  /** A row for each topic, of its counts without their words. */
  *byTopic(): Steps<Omit<SparseCounts, 'topics'>> {
    const cellStarts = new Uint32Array(this.#topicCount + 1)
    for (const [topic, total] of (yield* this.totals()).entries()) {
      cellStarts[topic + 1] = cellStarts[topic] + Math.min(total, this.wordCount)
    }
    const lengths = new Uint32Array(this.#topicCount)
    const counts = allocate(Uint32Array, cellStarts[this.#topicCount])
    yield* this.forEach((_, topic, count) => {
      counts[cellStarts[topic] + lengths[topic]++] = count
    })
    return { cellStarts, lengths, counts }
  }

  /** Topics as the rows of a Pólya law, whose parameters are one beta or a beta for each word. */
  *tally(parameters: 'one' | 'by word' = 'one'): Steps<PolyaCounts> {
    const isShared = parameters === 'one'
    const cells = new CountHistogram(isShared ? 1 : this.wordCount, this.#commonestCount)
    const topicTotals = new Uint32Array(this.#topicCount)
    yield* this.forEach((word, topic, count) => {
      cells.add(isShared ? 0 : word, count)
      topicTotals[topic] += count
    })
    const totals = new CountHistogram(1, 0)
    for (const total of topicTotals) totals.add(0, total)
    return { cells, totals, cellsPerParameter: isShared ? this.wordCount : 1 }
  }
}

/** Every document's counts at once. */
export function* countByDocument(
  context: Context,
  { starts }: Documents,
  assignments: Assignments,
  topicCount: number,
): Steps<SparseCounts> {
  const cellStarts = cellStartsFor(starts, topicCount)
  const cells = sparseCounts(cellStarts, cellStarts[starts.length - 1])
  const job = { starts, assignments, topicCount, cells, firstCell: 0 }
  yield* context.ranges('count documents', starts, (from, to) =>
    context.kernels.countTopics(job, from, to),
  )
  return cells
}

const WINDOW_CELLS = 1 << 18

/** Documents pass through a small window, so no documents × topics table is ever held. */
export class DocumentTopicCounts {
  readonly #context: Context
  readonly #starts: Uint32Array
  readonly #topicCount: number
  readonly #window: SparseCounts
  readonly #lengths: CountHistogram
  readonly #longest: number
  readonly #ranks: Ranks

  constructor(context: Context, documents: Documents, topicCount: number) {
    const { starts } = documents
    this.#context = context
    this.#starts = starts
    this.#topicCount = topicCount
    this.#ranks = ranksOf(documents)
    const cellStarts = cellStartsFor(starts, topicCount)
    this.#window = sparseCounts(cellStarts, Math.min(cellStarts[starts.length - 1], WINDOW_CELLS))
    this.#lengths = new CountHistogram(1, partOf(documents).tokenCount)
    let longest = 0
    for (let document = 0; document + 1 < starts.length; document++) {
      const length = starts[document + 1] - starts[document]
      this.#lengths.add(0, length)
      longest = Math.max(longest, length)
    }
    this.#longest = Math.max(...this.#ranks.share(longest))
    this.#overRanks(this.#lengths)
  }

  /** Documents as the rows of a Pólya law whose parameters are alpha, the first `columns` of it. */
  *tally(assignments: Assignments, columns = this.#topicCount): Steps<PolyaCounts> {
    const cells = new CountHistogram(columns, this.#longest)
    const { cellStarts, counts } = this.#window
    yield* this.#context.ranges('tally documents', this.#starts, (from, to) => {
      for (let first = from, end = from; first < to; first = end) {
        while (end < to && cellStarts[end + 1] - cellStarts[first] <= counts.length) end++
        this.#tallyWindow(assignments, first, end, cells)
      }
    })
    this.#overRanks(cells)
    return { cells, totals: this.#lengths, cellsPerParameter: 1 }
  }

  #overRanks(histogram: CountHistogram): void {
    if (this.#ranks.count === 1) return
    histogram.combine(
      (numbers) => this.#ranks.sum(numbers),
      (outliers) => this.#ranks.share(outliers),
    )
  }

  #tallyWindow(
    assignments: Assignments,
    from: number,
    to: number,
    histogram: CountHistogram,
  ): void {
    const { cellStarts, lengths, topics, counts } = this.#window
    const firstCell = cellStarts[from]
    const job = {
      starts: this.#starts,
      assignments,
      topicCount: this.#topicCount,
      cells: this.#window,
      firstCell,
    }
    this.#context.kernels.countTopics(job, from, to)
    for (let document = from; document < to; document++) {
      const first = cellStarts[document] - firstCell
      for (let cell = first; cell < first + lengths[document]; cell++)
        histogram.add(topics[cell], counts[cell])
    }
  }
}
