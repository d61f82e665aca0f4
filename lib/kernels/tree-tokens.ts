// Collapsed Gibbs under a tree prior, over a range of documents: each token draws a topic and a
// path together (Hu and Boyd-Graber 2012). All three samplers draw from one law.

import { Stream, type StreamKey } from '../numeric/random.js'
import { drawIndex } from '../numeric/variates.js'
import type { Assignments, Documents, SparseCounts } from './topic-arrays.js'
import { changeListed } from './topic-list.js'
import { changePath, firstCountOf, firstEdgeOf, splitPath, type TreeCounts } from './tree-counts.js'

/** The sense of a token that is in no count yet. */
export const UNASSIGNED = 255

/** Ranges run in order on one thread. Without lists, the sampler is the naive one. */
export interface TreeTokens extends TreeCounts {
  documents: Documents
  wordCount: number
  previous: Assignments
  next: Assignments
  /** Which of its word's paths each token is on. */
  previousSenses: Uint8Array
  nextSenses: Uint8Array
  alpha: Float64Array
  /** Put a bound in place of the smoothing bucket, which is then seldom worked out. */
  isRefined: boolean
  key: StreamKey
}

/**
 * A uniform point below `rest` plus the smoothing mass, given a bound on that mass. A point that
 * falls between the two is drawn afresh. The paper shifts it instead, which is biased.
 */
export function drawUnderBound(
  stream: Stream,
  rest: number,
  bound: number,
  smoothing: () => number,
): number {
  const point = stream.uniform() * (rest + bound)
  if (point < rest) return point
  const total = rest + smoothing()
  return point < total ? point : stream.uniform() * total
}

type Bucket = 'word' | 'document' | 'smoothing'

/** A token's weights in three buckets: from its word's counts, its document's, and the priors. */
export class Buckets {
  topic = 0
  path = 0
  readonly #sweep: TreeTokens
  readonly #own: Uint32Array
  readonly #listed: SparseCounts
  /** One over each topic's total, and the sums of those times alpha and times the own counts. */
  readonly #inverses: Float64Array
  #smoothingSum = 0
  #documentSum = 0
  /** The token that is out. Most come straight back, so the lists keep it until it has moved. */
  #out = { edge: -1, topic: -1 }

  constructor(sweep: TreeTokens) {
    const { topicCount } = sweep
    this.#sweep = sweep
    this.#own = new Uint32Array(topicCount)
    this.#inverses = new Float64Array(topicCount)
    this.#listed = {
      cellStarts: Uint32Array.of(0, topicCount),
      lengths: new Uint32Array(1),
      topics: new Uint16Array(topicCount),
      counts: new Uint32Array(topicCount),
    }
  }

  enter(document: number): void {
    const { documents, previous, previousSenses, totals, tree, alpha, isSorted } = this.#sweep
    this.#own.fill(0)
    for (let token = documents.starts[document]; token < documents.starts[document + 1]; token++) {
      if (previousSenses[token] !== UNASSIGNED) this.#own[previous[token]]++
    }
    const { topics, counts, lengths } = this.#listed
    lengths[0] = this.#smoothingSum = this.#documentSum = 0
    for (const [topic, count] of this.#own.entries()) {
      this.#inverses[topic] = 1 / (tree.rootPrior + totals[topic])
      this.#smoothingSum += alpha[topic] * this.#inverses[topic]
      if (count === 0) continue
      this.#documentSum += count * this.#inverses[topic]
      topics[lengths[0]] = topic
      counts[lengths[0]++] = count - 1
      changeListed(this.#listed, 0, topic, 1, isSorted)
    }
  }

  takeOut(path: number, topic: number): void {
    this.#change(path, topic, -1)
    this.#out = { edge: firstEdgeOf(this.#sweep.tree, path), topic }
  }

  /** Counts the token where it was drawn. */
  putBack(): void {
    const { tree, cells, isListed, isSorted } = this.#sweep
    const { path, topic } = this
    const [out, edge] = [this.#out, firstEdgeOf(tree, path)]
    this.#change(path, topic, 1)
    this.#out = { edge: -1, topic: -1 }
    if (!isListed || (topic === out.topic && edge === out.edge)) return
    if (out.topic >= 0) {
      changeListed(cells, out.edge, out.topic, -1, isSorted)
      changeListed(this.#listed, 0, out.topic, -1, isSorted)
    }
    changeListed(cells, edge, topic, 1, isSorted)
    changeListed(this.#listed, 0, topic, 1, isSorted)
  }

  #change(path: number, topic: number, by: 1 | -1): void {
    const { alpha, tree, totals, isListed } = this.#sweep
    const before = this.#own[topic] * this.#inverses[topic]
    changePath(this.#sweep, path, topic, by)
    this.#own[topic] += by
    if (!isListed) return
    const inverse = 1 / (tree.rootPrior + totals[topic])
    this.#smoothingSum += alpha[topic] * (inverse - this.#inverses[topic])
    this.#documentSum += this.#own[topic] * inverse - before
    this.#inverses[topic] = inverse
  }

  /** Every pair of a path and a topic, from the counts alone. */
  weighAll(word: number): Float64Array {
    const sweep = this.#sweep
    const { topicCount, tree, alpha, totals } = sweep
    const first = tree.pathStarts[word]
    return new Float64Array((tree.pathStarts[word + 1] - first) * topicCount).map((_, at) => {
      const [path, topic] = [first + Math.floor(at / topicCount), at % topicCount]
      const { smooth, counted } = splitPath(sweep, path, topic, firstCountOf(sweep, path, topic))
      return (
        ((alpha[topic] + this.#own[topic]) * (smooth + counted)) / (tree.rootPrior + totals[topic])
      )
    })
  }

  /** Adds up a bucket until it passes `limit`, and leaves `topic` and `path` where it stopped. */
  walk(bucket: Bucket, word: number, limit = Infinity): number {
    const sweep = this.#sweep
    const { tree, alpha, topicCount } = sweep
    let mass = 0
    for (let path = tree.pathStarts[word]; path < tree.pathStarts[word + 1]; path++) {
      const [list, row] =
        bucket === 'word' ? [sweep.cells, firstEdgeOf(tree, path)] : [this.#listed, 0]
      const length = bucket === 'smoothing' ? topicCount : list.lengths[row]
      for (let at = 0; at < length; at++) {
        const cell = list.cellStarts[row] + at
        const topic = bucket === 'smoothing' ? at : list.topics[cell]
        if (bucket === 'word') {
          const isOut = row === this.#out.edge && topic === this.#out.topic
          const { counted } = splitPath(sweep, path, topic, list.counts[cell] - Number(isOut))
          mass += (alpha[topic] + this.#own[topic]) * this.#inverses[topic] * counted
        } else {
          const { smooth } = splitPath(sweep, path, topic, firstCountOf(sweep, path, topic))
          mass +=
            (bucket === 'document' ? this.#own[topic] : alpha[topic]) *
            this.#inverses[topic] *
            smooth
        }
        this.topic = topic
        this.path = path
        if (mass > limit) return mass
      }
    }
    return mass
  }

  /** The smoothing bucket as it would be with no counts below the root, which is never less. */
  bound(word: number): number {
    const { rootPrior, priorShares } = this.#sweep.tree
    return this.#smoothingSum * rootPrior * priorShares[word]
  }

  draw(word: number, stream: Stream): void {
    const { tree, topicCount, isListed, isRefined } = this.#sweep
    const first = tree.pathStarts[word]
    this.path = first
    if (!isListed) {
      const drawn = drawIndex(stream, this.weighAll(word))
      this.topic = drawn % topicCount
      this.path = first + Math.floor(drawn / topicCount)
      return
    }
    // A word that hangs from the root alone has both smooth buckets from the running sums.
    const isFree = tree.edgeStarts[tree.pathStarts[word + 1]] === tree.edgeStarts[first] + 1
    const prior = tree.priors[firstEdgeOf(tree, first)]
    const ofWord = this.walk('word', word)
    const rest = ofWord + (isFree ? prior * this.#documentSum : this.walk('document', word))
    const smoothing = () => (isFree ? prior * this.#smoothingSum : this.walk('smoothing', word))
    const point =
      isRefined && !isFree
        ? drawUnderBound(stream, rest, this.bound(word), smoothing)
        : stream.uniform() * (rest + smoothing())
    if (point < ofWord) this.walk('word', word, point)
    else if (point < rest) this.walk('document', word, point - ofWord)
    else this.walk('smoothing', word, point - rest)
  }
}

export function treeTokens(sweep: TreeTokens, from: number, to: number): void {
  const { previous, next, previousSenses, nextSenses } = sweep
  const { starts, tokens } = sweep.documents
  const buckets = new Buckets(sweep)
  const stream = new Stream(sweep.key)
  for (let document = from; document < to; document++) {
    buckets.enter(document)
    stream.open(sweep.key, document)
    for (let token = starts[document]; token < starts[document + 1]; token++) {
      const first = sweep.tree.pathStarts[tokens[token]]
      const sense = previousSenses[token]
      if (sense !== UNASSIGNED) buckets.takeOut(first + sense, previous[token])
      buckets.topic = previous[token]
      buckets.draw(tokens[token], stream)
      buckets.putBack()
      next[token] = buckets.topic
      nextSenses[token] = buckets.path - first
    }
  }
}
