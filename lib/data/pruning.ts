// Drops rare and common words from a corpus before a fit.

import { CollapsarError, counted, type Warning } from '../errors.js'
import type { Documents } from '../kernels/topic-arrays.js'
import { sum } from '../numeric/vectors.js'
import { flag, isBetween, optional, rule, wholeNumber } from '../options.js'
import type { CorpusData } from './corpus-builder.js'
import { emptyDocumentsWarning, findEmpty, NAMED_DOCUMENTS } from './empty-documents.js'
import { allocateShared } from './memory.js'
import { asPart, partOf, ranksOf } from './part.js'
import { inSlices, type Steps } from './steps.js'
import { packStrings, type Strings, stringAt } from './strings.js'

export interface PruningOptions {
  /**
   * Whether the default limits below apply. Default: `true` for raw text, `false` for tokens.
   * A limit that you set applies either way.
   */
  prune?: boolean
  /** Drop words found in fewer documents. Default: from 1 to 5, rising with the corpus's size. */
  minDocuments?: number
  /** Drop words found in a larger share of the documents. Default: 0.5, or 1 in a small corpus. */
  maxDocumentShare?: number
  /** Keep at most this many words, the most frequent. Default: no limit. */
  maxWords?: number
}

export type PruningSettings = {
  minDocuments: number
  maxDocumentShare: number
  maxWords?: number
}

export const pruningRules = optional({
  prune: flag,
  minDocuments: wholeNumber(1),
  maxDocumentShare: rule<number>(
    'a number above 0 and up to 1',
    (value) => isBetween(value, 0, 1) && value > 0,
  ),
  maxWords: wholeNumber(1),
})

// Below these sizes, a word in most documents is as likely to be a theme as to be filler.
const SMALL_CORPUS = 50
const SMALL_VOCABULARY = 200

function defaultMinDocuments(documentCount: number): number {
  if (documentCount < SMALL_CORPUS) return 1
  if (documentCount < 500) return 2
  return documentCount < 5000 ? 3 : 5
}

export function resolvePruning(data: CorpusData, options: PruningOptions): PruningSettings {
  const { documentCount, tokenCount } = partOf(data.documents)
  const { prune = data.rawDocuments === documentCount, maxWords } = options
  const isLarge = documentCount >= SMALL_CORPUS && data.wordCounts.length >= SMALL_VOCABULARY
  const everything = { minDocuments: 1, maxDocumentShare: 1 }
  // A default gives way where it would drop most of the text.
  const unlessDrastic = (wanted: PruningSettings, otherwise: PruningSettings) =>
    prune && 2 * keptWords(data, wanted).tokenCount >= tokenCount ? wanted : otherwise
  const rare = unlessDrastic(
    { ...everything, minDocuments: defaultMinDocuments(documentCount) },
    everything,
  )
  const defaults = isLarge ? unlessDrastic({ ...rare, maxDocumentShare: 0.5 }, rare) : rare
  return {
    minDocuments: options.minDocuments ?? defaults.minDocuments,
    maxDocumentShare: options.maxDocumentShare ?? defaults.maxDocumentShare,
    ...(maxWords !== undefined && { maxWords }),
  }
}

type WordStatistics = Pick<CorpusData, 'documents' | 'wordCounts' | 'documentFrequencies'>

/** The indices of the words that pruning keeps, and how many tokens they have. */
export function keptWords(data: WordStatistics, settings: PruningSettings) {
  const { minDocuments, maxDocumentShare, maxWords = Infinity } = settings
  const { documentCount } = partOf(data.documents)
  const words: number[] = []
  let tokenCount = 0
  for (let word = 0; word < data.wordCounts.length && words.length < maxWords; word++) {
    const frequency = data.documentFrequencies[word]
    if (frequency < minDocuments || frequency / documentCount > maxDocumentShare) continue
    words.push(word)
    tokenCount += data.wordCounts[word]
  }
  return { words, tokenCount }
}

export function requireTokens(data: CorpusData, settings: PruningSettings): void {
  if (keptWords(data, settings).tokenCount > 0) return
  const cause =
    data.wordCounts.length === 0
      ? 'every document is empty or holds only stop words, numbers and punctuation'
      : `pruning dropped all ${counted(data.wordCounts.length, 'word')}. Lower minDocuments ` +
        `(${settings.minDocuments}) or raise maxDocumentShare (${settings.maxDocumentShare})`
  throw new CollapsarError('empty-corpus', `The corpus has no words to fit: ${cause}.`)
}

export interface PrunedCorpus {
  documents: Documents
  vocabulary: Strings
  wordCounts: Uint32Array
  warnings: Warning[]
}

export function* pruneCorpus(data: CorpusData, settings: PruningSettings): Steps<PrunedCorpus> {
  const { words, tokenCount } = keptWords(data, settings)
  let { documents, vocabulary, wordCounts } = data
  if (words.length < data.wordCounts.length) {
    const newIndex = new Int32Array(data.wordCounts.length).fill(-1)
    wordCounts = allocateShared(Uint32Array, words.length)
    for (const [index, word] of words.entries()) {
      newIndex[word] = index
      wordCounts[index] = data.wordCounts[word]
    }
    documents = asPart(
      yield* renumberWords(data.documents, newIndex, tokenCount),
      ranksOf(documents),
    )
    vocabulary = yield* packStrings(words.length, (index) =>
      stringAt(data.vocabulary, words[index]),
    )
  }
  return {
    documents,
    vocabulary,
    wordCounts,
    warnings: [...data.warnings, ...emptyDocuments(documents)],
  }
}

/**
 * The documents with each word replaced by `newIndex[word]`, and dropped where that is -1.
 * `tokenCount` is how many tokens that leaves of the whole corpus.
 */
export function* renumberWords(
  source: Documents,
  newIndex: Int32Array,
  tokenCount: number,
): Steps<Documents> {
  const starts = allocateShared(Uint32Array, source.starts.length)
  const tokens = allocateShared(Uint32Array, Math.min(tokenCount, source.tokens.length))
  let kept = 0
  let document = 0
  yield* inSlices(source.tokens.length, (from, to) => {
    for (let at = from; at < to; at++) {
      while (source.starts[document] === at) starts[document++] = kept
      const word = newIndex[source.tokens[at]]
      if (word >= 0) tokens[kept++] = word
    }
  })
  return { starts: starts.fill(kept, document), tokens: tokens.subarray(0, kept) }
}

function emptyDocuments(documents: Documents): Warning[] {
  const own = findEmpty(documents.starts, partOf(documents).firstDocument)
  const byRank = ranksOf(documents).share(own)
  const firstFew = byRank.flatMap((found) => found.firstFew).slice(0, NAMED_DOCUMENTS)
  const count = sum(byRank.map((found) => found.count))
  return emptyDocumentsWarning(count, firstFew)
}
