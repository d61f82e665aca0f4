// Reads the documents of one `add` into words, a bounded chunk at a time.

import { type Corpus, contentsIfCorpus } from '../../data/corpus.js'
import { checkDocument, type Documents } from '../../data/documents.js'
import { Pacer, runPaced } from '../../data/steps.js'
import type { TextPipeline } from '../../data/text-pipeline.js'
import { CollapsarError, counted } from '../../errors.js'

export interface Chunk {
  documents: { words: readonly string[]; isRaw: boolean }[]
  /** Whether the input is known to have ended, so that no bad document can follow. */
  isLast: boolean
}

export interface ChunkLimits {
  tokensPerChunk: number
  longestDocument: number
}

function* tokensOf(corpus: Corpus) {
  for (let index = 0; index < corpus.documentCount; index++) yield corpus.document(index).tokens
}

export async function* chunksOf(
  given: Documents | Corpus,
  pipeline: TextPipeline,
  { tokensPerChunk, longestDocument }: ChunkLimits,
  signal: AbortSignal | undefined,
): AsyncGenerator<Chunk> {
  const inputs = contentsIfCorpus(given) ? tokensOf(given as Corpus) : (given as Documents)
  const pacer = new Pacer()
  let documents: Chunk['documents'] = []
  let size = 0
  let position = 0
  for await (const input of inputs) {
    signal?.throwIfAborted()
    if (size >= tokensPerChunk) {
      yield { documents, isLast: false }
      documents = []
      size = 0
    }
    const document = checkDocument(input, position)
    const listed = document.tokens ?? (await runPaced(pipeline.tokens(document.text), pacer))
    const counts = document.tokens && document.counts
    const length = counts ? counts.reduce((total, count) => total + count, 0) : listed.length
    if (length > longestDocument) {
      const message = `Document ${position} has ${counted(length, 'token')}, but this stream takes at most ${counted(longestDocument, 'token')} in one. Split it.`
      throw new CollapsarError('too-large', message)
    }
    // The caller may reuse its list before the chunk is learned.
    const words = counts
      ? listed.flatMap((word, at) => new Array<string>(counts[at]).fill(word))
      : listed.slice()
    documents.push({ words, isRaw: !document.tokens })
    size += length + 1
    position++
    if (pacer.due) await pacer.pause()
  }
  yield { documents, isLast: true }
}
