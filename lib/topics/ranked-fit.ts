// A fit that runs in one process, or on every rank that holds a part of the corpus.

import { type CorpusContents, contentsOrPartOf } from '../data/corpus.js'
import type { CorpusData } from '../data/corpus-builder.js'
import { partOf, ranksOf } from '../data/part.js'
import type { PruningOptions, PruningSettings } from '../data/pruning.js'
import { inSlices, runPaced, type Steps } from '../data/steps.js'
import { together } from '../mpi/together.js'
import type { Identity } from '../run/checkpoint.js'
import { type Fit, runFit } from '../run/fit.js'
import type { FitOptions } from '../run/run-options.js'
import { corpusIdentity } from './fitting.js'

export function onEveryRank<Model>(
  caller: string,
  corpus: unknown,
  work: (contents: CorpusContents) => Promise<Model>,
): Promise<Model> {
  const contents = contentsOrPartOf(caller, corpus)
  return contents.data.documents.part ? together(() => work(contents)) : work(contents)
}

function stir(hash: number, value: number, multiplier: number): number {
  const product = Math.imul(hash ^ value, multiplier)
  return product ^ (product >>> 15)
}

/** The sum of a 64-bit hash of each row and its place, so that ranks can add theirs up. */
function* fingerprint(
  data: CorpusData,
  starts: Uint32Array,
  values: ArrayLike<number>,
): Steps<Uint32Array> {
  const { firstDocument } = partOf(data.documents)
  const sums = new Uint32Array(2)
  const addRows = (from: number, to: number) => {
    for (const [half, multiplier] of [0x85ebca6b, 0xc2b2ae35].entries()) {
      for (let row = from; row < to; row++) {
        let hash = stir(-1, firstDocument + row, multiplier)
        for (let at = starts[row]; at < starts[row + 1]; at++)
          hash = stir(hash, values[at], multiplier)
        sums[half] += stir(hash, starts[row + 1] - starts[row], multiplier)
      }
    }
  }
  yield* inSlices(starts.length - 1, addRows, 256)
  return ranksOf(data.documents).sum(sums)
}

type Settings = PruningSettings & { seed: number; shards?: number | 'label' }

/** `runFit`, with a checkpoint that matches the corpus however it is split among ranks. */
export async function runRankedFit<Own extends Settings, Model>(
  data: CorpusData,
  identity: Omit<Identity<Own>, 'data'> & { given: FitOptions & PruningOptions },
  body: (fit: Fit<Own>) => Promise<Model>,
): Promise<Model> {
  const { documents, vocabulary, details } = data
  const { given, settings } = identity
  const hashed: unknown[] = [vocabulary]
  if (given.checkpoint) {
    hashed.push(await runPaced(fingerprint(data, documents.starts, documents.tokens)))
    const { starts, bytes } = details.labels
    if (settings.shards === 'label') hashed.push(await runPaced(fingerprint(data, starts, bytes)))
  }
  const whole = { ...identity, ...corpusIdentity(data, given, settings), data: hashed }
  return runFit(whole, body, ranksOf(documents))
}
