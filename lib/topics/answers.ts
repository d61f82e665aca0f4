// The options and results of a topic model's methods.

import * as v from 'valibot'
import type { Corpus } from '../data/corpus.js'
import type { DocumentInfo } from '../data/document-details.js'
import type { Documents } from '../data/documents.js'
import { oneOf, optional, optionGroup, wholeNumber } from '../options.js'
import { MOST_COHERENCE_WORDS } from './evaluation/coherence.js'

export interface WordProbability {
  word: string
  probability: number
}

export interface Inference {
  /** Each topic's share of the document. They sum to 1. */
  topics: Float64Array
  /** How many tokens were in the vocabulary. With none, `topics` is the prior mixture. */
  known: number
  /** How many were not, and so were skipped. Stop words count as neither. */
  unknown: number
}

export interface TypicalDocument extends DocumentInfo {
  /** The topic's share of the document. */
  share: number
}

export interface CoherenceOptions {
  /**
   * Pointwise mutual information, normalised or plain, or the log probability of a word given a
   * higher-ranked one. Default: `'npmi'`.
   */
  measure?: 'npmi' | 'pmi' | 'lcp'
  /** How many of each topic's top words to pair, from 2 to 30. Default: 10. */
  words?: number
  /** The documents in which to count them. Default: those that the model was fitted to. */
  documents?: Documents | Corpus
}

export const coherenceOptions = optionGroup(
  optional({
    measure: oneOf('npmi', 'pmi', 'lcp'),
    words: wholeNumber(2, MOST_COHERENCE_WORDS),
    documents: v.unknown(),
  }),
)

export interface TopWordsOptions {
  /** How many of each topic's top words to compare, up to 1,000. Default: 10. */
  words?: number
}

export const topWordsOptions = optionGroup(optional({ words: wholeNumber(1, 1000) }))

export interface SimilarDocument extends DocumentInfo {
  /** The Hellinger distance between the two mixtures, from 0 to 1. */
  distance: number
}
