// Which of the input's documents a rank reads. The ranks' parts follow each other in order.

import { stat } from 'node:fs/promises'
import type { CheckedDocument } from '../data/documents.js'
import { CollapsarError, fileError } from '../errors.js'
import { broadcast, type Ranks } from '../mpi/ranks.js'
import { sum } from '../numeric/vectors.js'
import type { CorpusFile } from './corpus-files.js'
import { nameOf } from './input.js'

export type Batches = AsyncIterable<CheckedDocument[]>

/** A test, for items in order, of whether the middle of each falls in this rank's share of the total. */
function ownership({ rank, count }: Ranks, total: number): (size: number) => number {
  let before = 0
  return (size) => {
    const owner = Math.min(count - 1, Math.floor((count * (before + size / 2)) / total))
    before += size
    return owner - rank
  }
}

function sizeOf({
  text,
  tokens,
  counts,
}: CheckedDocument & { counts?: readonly number[] }): number {
  return 1 + (counts ? sum(counts) : (tokens ?? text).length)
}

async function fileSize({ origin }: CorpusFile): Promise<number> {
  const name = nameOf(origin)
  if (typeof origin === 'string') {
    const found = await stat(origin).catch((error) =>
      Promise.reject(fileError('read', name, error)),
    )
    if (found.isFile()) return 1 + found.size
  }
  const message = `With "mpi", every rank opens the input itself, so it must be files or folders, and not ${name}.`
  throw new CollapsarError('invalid-argument', message)
}

/**
 * With enough files, each rank reads whole ones. With fewer, every rank reads them twice: to measure
 * the documents, and then to keep its own. `read` takes note of its findings only if asked to.
 */
export async function* ownBatches(
  ranks: Ranks,
  files: CorpusFile[],
  read: (files: CorpusFile[], takesNote: boolean) => Batches,
): Batches {
  const sizes: number[] = []
  for (const file of files) sizes.push(await fileSize(file))
  if (String(broadcast(ranks, sizes)) !== String(sizes)) {
    const message = 'The input files are not those that rank 0 sees. Give every rank the same ones.'
    throw new CollapsarError('invalid-argument', message)
  }
  if (files.length >= ranks.count) {
    const placeOf = ownership(ranks, sum(sizes))
    return yield* read(
      files.filter((_, at) => placeOf(sizes[at]) === 0),
      true,
    )
  }
  let total = 0
  for await (const batch of read(files, ranks.rank === 0)) total += sum(batch.map(sizeOf))
  const placeOf = ownership(ranks, total)
  for await (const batch of read(files, false)) {
    const places = batch.map((document) => placeOf(sizeOf(document)))
    yield batch.filter((_, at) => places[at] === 0)
    if (places.some((place) => place > 0)) return
  }
}
