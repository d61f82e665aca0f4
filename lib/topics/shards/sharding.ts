// Cuts a corpus into shards, and brings each shard's documents together on one rank. The shards
// depend on the corpus alone, so the result does not depend on the ranks or the threads.

import { type ArrayType, allocate, allocateShared } from '../../data/memory.js'
import { asPart, partOf, ranksOf } from '../../data/part.js'
import { inSlices, type Steps } from '../../data/steps.js'
import { compareCodePoints, type Strings, stringAt } from '../../data/strings.js'
import { CollapsarError, counted, type Warning } from '../../errors.js'
import type { Assignments, Documents } from '../../kernels/topic-arrays.js'
import { ALONE, type Ranks } from '../../mpi/ranks.js'
import { isBetween, rule } from '../../options.js'
import type { Task } from '../../run/task.js'

/** It does not follow the threads or the ranks, since the result depends on it. */
export const USUAL_SHARDS = 8

const MOST_SHARDS = 65536
const DOCUMENTS_PER_SLICE = 1024

export const shardsRule = rule<number | 'label'>(
  `'label' or a whole number from 1 to ${MOST_SHARDS}`,
  (value) => value === 'label' || (Number.isInteger(value) && isBetween(value, 1, MOST_SHARDS)),
)

export interface Shards {
  /** Every shard's label as JSON, or its number. */
  names: string[]
  /** The first of this rank's shards, which follow each other. */
  first: number
  /** Where each of those starts among the rank's documents. */
  starts: Uint32Array
}

export interface Sharded {
  /** In order of shard. */
  documents: Documents
  shards: Shards
  /** In one process, each document's place in the corpus if any has moved. */
  order?: Uint32Array
  warnings: Warning[]
}

function* byLabel(
  labels: Strings | undefined,
  documents: Documents,
  shardOf: Uint32Array,
): Steps<string[]> {
  if (!labels) {
    const message = `A search on held-out documents cannot take its shards from the labels. Give "shards" a number.`
    throw new CollapsarError('invalid-option', message)
  }
  const found = new Set<string>()
  const collect = (from: number, to: number) => {
    for (let document = from; document < to; document++) {
      if (!found.add(stringAt(labels, document)).has('')) continue
      const message = `Document ${partOf(documents).firstDocument + document} has no label, but the shards come from the labels. Label every document, or give "shards" a number.`
      throw new CollapsarError('invalid-document', message)
    }
  }
  yield* inSlices(shardOf.length, collect, DOCUMENTS_PER_SLICE)
  const names = [
    ...new Set(
      ranksOf(documents)
        .share([...found])
        .flat(),
    ),
  ].sort(compareCodePoints)
  if (names.length > MOST_SHARDS) {
    const message = `The documents have ${counted(names.length, 'distinct label')}, but there can be only ${counted(MOST_SHARDS, 'shard')}.`
    throw new CollapsarError('too-large', message)
  }
  const numbers = new Map(names.map((name, shard) => [name, shard]))
  const lookUp = (from: number, to: number) => {
    for (let at = from; at < to; at++) shardOf[at] = numbers.get(stringAt(labels, at)) as number
  }
  yield* inSlices(shardOf.length, lookUp, DOCUMENTS_PER_SLICE)
  return names
}

/** Runs of documents with about equal numbers of tokens. */
function* byTokens(count: number, documents: Documents, shardOf: Uint32Array): Steps<string[]> {
  const { firstToken, tokenCount } = partOf(documents)
  const { starts } = documents
  yield* inSlices(shardOf.length, (from, to) => {
    for (let document = from; document < to; document++) {
      const middle = firstToken + (starts[document] + starts[document + 1]) / 2
      shardOf[document] = Math.min(count - 1, Math.floor((count * middle) / tokenCount))
    }
  })
  return Array.from({ length: count }, (_, shard) => String(shard))
}

interface Parcel extends Documents {
  shardOf: Uint32Array
}

/** Documents in the given order, each as its parcel and its index there. */
function* repack(
  parcels: Parcel[],
  from: ArrayLike<number>,
  indices: ArrayLike<number>,
): Steps<Parcel> {
  const starts = allocateShared(Uint32Array, indices.length + 1)
  const shardOf = allocate(Uint32Array, indices.length)
  const tokensOf = (at: number) => {
    const parcel = parcels[from[at] ?? 0]
    return parcel.tokens.subarray(parcel.starts[indices[at]], parcel.starts[indices[at] + 1])
  }
  const overAll = (visit: (at: number) => void) =>
    inSlices(
      indices.length,
      (first, end) => {
        for (let at = first; at < end; at++) visit(at)
      },
      DOCUMENTS_PER_SLICE,
    )
  yield* overAll((at) => {
    starts[at + 1] = starts[at] + tokensOf(at).length
    shardOf[at] = parcels[from[at] ?? 0].shardOf[indices[at]]
  })
  const tokens = allocateShared(Uint32Array, starts[indices.length])
  yield* overAll((at) => tokens.set(tokensOf(at), starts[at]))
  return { starts, tokens, shardOf }
}

/** The parcels' documents by shard, and within a shard in the order in which they come. */
function* sortByShard(parcels: Parcel[], shardCount: number) {
  const free = new Uint32Array(shardCount + 1)
  for (const { shardOf } of parcels) for (const shard of shardOf) free[shard + 1]++
  for (let shard = 0; shard < shardCount; shard++) free[shard + 1] += free[shard]
  const starts = free.slice()
  const [from, order] = [0, 0].map(() => allocate(Uint32Array, starts[shardCount]))
  for (const [parcel, { shardOf }] of parcels.entries()) {
    for (let document = 0; document < shardOf.length; document++) {
      from[free[shardOf[document]]] = parcel
      order[free[shardOf[document]]++] = document
    }
  }
  const stays = parcels.length === 1 && order.every((document, at) => document === at)
  if (stays) return { sorted: parcels[0], starts }
  return { sorted: yield* repack(parcels, from, order), starts, order }
}

function* deliver(own: Parcel, ranks: Ranks, firstOf: (rank: number) => number): Steps<Parcel[]> {
  const lists = Array.from({ length: ranks.count }, (): number[] => [])
  const owners = lists.flatMap((_, rank) => new Array(firstOf(rank + 1) - firstOf(rank)).fill(rank))
  for (const [document, shard] of own.shardOf.entries()) lists[owners[shard]].push(document)
  const parcels: Parcel[] = []
  for (const list of lists) parcels.push(yield* repack([own], [], list))
  return ranks.exchange(parcels) as Parcel[]
}

export const shardingTask: Task<
  { documents: Documents; labels?: Strings; shards: number | 'label' },
  Sharded
> = {
  name: 'topics/shard',
  *run({ documents, labels, shards }) {
    const ranks = ranksOf(documents)
    const shardOf = allocate(Uint32Array, documents.starts.length - 1)
    const names =
      shards === 'label'
        ? yield* byLabel(labels, documents, shardOf)
        : yield* byTokens(shards, documents, shardOf)
    const firstOf = (rank: number) => Math.ceil((rank * names.length) / ranks.count)
    const own = { starts: documents.starts, tokens: documents.tokens, shardOf }
    const parcels = ranks === ALONE ? [own] : yield* deliver(own, ranks, firstOf)
    const { sorted, starts, order } = yield* sortByShard(parcels, names.length)
    const [first, end] = [firstOf(ranks.rank), firstOf(ranks.rank + 1)]
    const message = `With ${counted(names.length, 'shard')}, some of the ${ranks.count} ranks had nothing to sweep. Raise "shards".`
    return {
      documents: asPart(sorted, ranks),
      shards: { names, first, starts: starts.slice(first, end + 1) },
      ...(ranks === ALONE && order && { order }),
      warnings: names.length < ranks.count ? [{ code: 'idle-ranks', message }] : [],
    }
  },
}

/** The assignments of sharded documents, back in the order of the corpus. */
export function* inCorpusOrder(
  assignments: Assignments,
  corpus: Documents,
  { documents, order }: Sharded,
): Steps<Assignments> {
  if (!order) return assignments
  const restored = allocateShared(
    assignments.constructor as ArrayType<Assignments>,
    assignments.length,
  )
  const restore = (from: number, to: number) => {
    for (let at = from; at < to; at++) {
      const own = assignments.subarray(documents.starts[at], documents.starts[at + 1])
      restored.set(own, corpus.starts[order[at]])
    }
  }
  yield* inSlices(order.length, restore, DOCUMENTS_PER_SLICE)
  return restored
}
