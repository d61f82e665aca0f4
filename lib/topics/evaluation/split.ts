// Sets some documents aside, to judge a fit on.

import { allocateShared } from '../../data/memory.js'
import { renumberWords } from '../../data/pruning.js'
import { inSlices, type Steps } from '../../data/steps.js'
import { CollapsarError } from '../../errors.js'
import type { Documents } from '../../kernels/topic-arrays.js'
import { Stream, streamKey } from '../../numeric/random.js'
import { shuffle } from '../../numeric/variates.js'
import { sum } from '../../numeric/vectors.js'
import type { Task } from '../../run/task.js'

// Apart from every sampler's own.
const PURPOSE = 1000

export interface Counted {
  documents: Documents
  wordCounts: Uint32Array
}

export interface Split {
  /** Only words of the training documents are left, in both parts. */
  training: Counted
  heldOut: Documents
  /** The held-out tokens that were dropped. */
  unknown: number
}

/** These documents, in this order, and how often they use each word. */
export function* chosenDocuments(all: Counted, chosen: ArrayLike<number>): Steps<Counted> {
  const source = all.documents
  const starts = allocateShared(Uint32Array, chosen.length + 1)
  for (let at = 0; at < chosen.length; at++) {
    starts[at + 1] = starts[at] + source.starts[chosen[at] + 1] - source.starts[chosen[at]]
  }
  const tokens = allocateShared(Uint32Array, starts[chosen.length])
  const copyRange = (from: number, to: number) => {
    for (let at = from; at < to; at++) {
      const first = source.starts[chosen[at]]
      tokens.set(source.tokens.subarray(first, first + starts[at + 1] - starts[at]), starts[at])
    }
  }
  yield* inSlices(chosen.length, copyRange, 256)
  const wordCounts = allocateShared(Uint32Array, all.wordCounts.length)
  yield* inSlices(tokens.length, (from, to) => {
    for (let token = from; token < to; token++) wordCounts[tokens[token]]++
  })
  return { documents: { starts, tokens }, wordCounts }
}

export const splitTask: Task<Counted & { share: number; seed: number; caller: string }, Split> = {
  name: 'topics/split',
  *run({ share, seed, caller, ...all }) {
    const { starts } = all.documents
    const order = new Uint32Array(starts.length - 1)
      .map((_, document) => document)
      .filter((document) => starts[document + 1] > starts[document])
    shuffle(new Stream(streamKey(seed, 0, 0, PURPOSE)), order)
    const cut = Math.min(Math.max(Math.round(share * order.length), 1), order.length - 1)
    const aside = yield* chosenDocuments(all, order.slice(0, cut).sort())
    const kept = yield* chosenDocuments(all, order.slice(cut).sort())

    let wordCount = 0
    const newIndex = Int32Array.from(kept.wordCounts, (count) => (count > 0 ? wordCount++ : -1))
    const known = sum(aside.wordCounts.filter((_, word) => newIndex[word] >= 0))
    if (known === 0) {
      const message = `${caller}: the corpus is too small to hold documents out. Those set aside share no word with the rest.`
      throw new CollapsarError('empty-corpus', message)
    }
    return {
      training: {
        documents: yield* renumberWords(kept.documents, newIndex, kept.documents.tokens.length),
        wordCounts: kept.wordCounts.filter((count) => count > 0),
      },
      heldOut: yield* renumberWords(aside.documents, newIndex, known),
      unknown: aside.documents.tokens.length - known,
    }
  },
}
