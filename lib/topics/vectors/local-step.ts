// Runs the local step over some documents, and adds up what it finds in a fixed order.

import { allocate } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import type { WeighVectors } from '../../kernels/weigh-vectors.js'
import { addScaled } from '../../numeric/dense.js'
import type { Context } from '../../run/task.js'
import { widthOf } from './problem.js'

/** A block has its own sums, so it should have enough vectors to be worth them. */
const VECTORS_PER_BLOCK = 512
const BLOCKS_AT_ONCE = 16

export type LocalJob = Omit<
  WeighVectors,
  'blockStarts' | 'sums' | 'documentCount' | 'topicCount' | 'classCount'
>

function blockStartsFor({ chosen, bags }: LocalJob, size: number): Uint32Array {
  const starts = [0]
  let filled = 0
  for (const [at, document] of chosen.entries()) {
    filled += 1 + bags.starts[document + 1] - bags.starts[document]
    if (filled < size && at + 1 < chosen.length) continue
    starts.push(at + 1)
    filled = 0
  }
  return Uint32Array.from(starts)
}

function withSizes(given: LocalJob) {
  const topicCount = given.weights.length / given.atomCount
  return {
    ...given,
    topicCount,
    documentCount: given.classes.length,
    classCount: given.alphas.length / topicCount,
  }
}

/** Fills in the documents' counts and bounds, and any labels. */
export function inferDocuments(context: Context, given: LocalJob): Steps {
  const job = { ...withSizes(given), blockStarts: blockStartsFor(given, 1) }
  return context.ranges('infer vectors', job.chosen.length, (from, to) =>
    context.kernels.weighVectors(job, from, to),
  )
}

/** The same, and then for each atom its row of sums, followed by its count in each topic. */
export function* sumDocuments(context: Context, given: LocalJob): Steps<Float64Array> {
  const sized = withSizes(given)
  const all = blockStartsFor(given, VECTORS_PER_BLOCK)
  const totals = allocate(
    Float64Array,
    given.atomCount * (widthOf(given.origin) + sized.topicCount),
  )
  const sums = allocate(Float64Array, Math.min(BLOCKS_AT_ONCE, all.length - 1) * totals.length)
  for (let first = 0; first + 1 < all.length; first += BLOCKS_AT_ONCE) {
    const job = { ...sized, sums, blockStarts: all.subarray(first, first + BLOCKS_AT_ONCE + 1) }
    yield* context.ranges('weigh vectors', job.blockStarts.length - 1, (from, to) => {
      sums.fill(0, from * totals.length, to * totals.length)
      context.kernels.weighVectors(job, from, to)
      for (let block = from; block < to; block++)
        addScaled(totals, 1, sums, block * totals.length, totals.length)
    })
  }
  return totals
}

export function everyDocument(count: number): Uint32Array {
  return new Uint32Array(count).map((_, document) => document)
}
