// A rank's part of a corpus: consecutive documents, whose places in the whole key their draws.

import { CollapsarError, counted } from '../errors.js'
import type { Documents, Part } from '../kernels/topic-arrays.js'
import { ALONE, mpiRanks, type Ranks } from '../mpi/ranks.js'
import { keyFrom, type StreamKey } from '../numeric/random.js'
import { sum } from '../numeric/vectors.js'
import { MOST_ITEMS } from './memory.js'

export function ranksOf(documents: Documents): Ranks {
  return documents.part ? mpiRanks() : ALONE
}

/** Where these documents lie in the whole corpus, and its size. */
export function partOf({ starts, tokens, part }: Documents): Part {
  const whole = { documentCount: starts.length - 1, tokenCount: tokens.length }
  return part ?? { firstDocument: 0, firstToken: 0, ...whole }
}

/** The key under which each of these documents has the stream of its place in the whole. */
export function documentKey(documents: Documents, key: StreamKey): StreamKey {
  return documents.part ? keyFrom(key, documents.part.firstDocument) : key
}

/** This rank's documents, as the part that follows the earlier ranks'. Every rank calls it. */
export function asPart({ starts, tokens }: Documents, ranks: Ranks): Documents {
  if (ranks === ALONE) return { starts, tokens }
  const sizes = ranks.share([starts.length - 1, tokens.length])
  const before = (rank: number, size: number) => sum(sizes.slice(0, rank).map((own) => own[size]))
  const part = {
    firstDocument: before(ranks.rank, 0),
    firstToken: before(ranks.rank, 1),
    documentCount: before(ranks.count, 0),
    tokenCount: before(ranks.count, 1),
  }
  if (Math.max(part.documentCount, part.tokenCount) <= MOST_ITEMS) return { starts, tokens, part }
  const message = `The ranks hold ${counted(part.tokenCount, 'token')} in all, but a corpus has fewer than 2^31. Split it, or use a stream.`
  throw new CollapsarError('too-large', message)
}
