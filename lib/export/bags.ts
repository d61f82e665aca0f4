// A corpus as bags of numbered words: the UCI and LDA-C formats.

import { type Corpus, contentsOf } from '../data/corpus.js'
import { CollapsarError, describe } from '../errors.js'
import { vocabularyPaths } from '../input/bags.js'
import { formatFromName } from '../input/formats.js'
import type { Documents } from '../kernels/topic-arrays.js'
import { sum } from '../numeric/vectors.js'
import { filePath, oneOf, optional, optionGroup, parseOptions } from '../options.js'
import { deliver, type ToFile } from './destination.js'

export interface CorpusExportOptions {
  /** Default: `'lda-c'` for a `path` that ends in .dat or .ldac, and otherwise `'uci'`. */
  format?: 'uci' | 'lda-c'
}

export interface ExportedCorpus {
  data: string
  /** One word a line. */
  vocabulary: string
}

const exportOptions = optionGroup(optional({ format: oneOf('uci', 'lda-c'), path: filePath }))

/** Each document's pairs of a word and its count, in order of word. */
function* bagsOf({ starts, tokens }: Documents): Generator<[number, number][]> {
  for (let document = 0; document + 1 < starts.length; document++) {
    const bag: [number, number][] = []
    for (const word of tokens.slice(starts[document], starts[document + 1]).sort()) {
      if (bag.at(-1)?.[0] === word) bag[bag.length - 1][1]++
      else bag.push([word, 1])
    }
    yield bag
  }
}

function* uciLines(documents: Documents, documentFrequencies: Uint32Array): Generator<string> {
  yield `${documents.starts.length - 1}\n${documentFrequencies.length}\n${sum(documentFrequencies)}\n`
  let document = 0
  for (const bag of bagsOf(documents)) {
    document++
    yield bag.map(([word, count]) => `${document} ${word + 1} ${count}\n`).join('')
  }
}

function* ldaCLines(documents: Documents): Generator<string> {
  for (const bag of bagsOf(documents)) {
    yield `${bag.length}${bag.map(([word, count]) => ` ${word}:${count}`).join('')}\n`
  }
}

/** With a `path`, the vocabulary is written beside it, where `readCorpus` will look. */
export function exportCorpus(
  corpus: Corpus,
  options: CorpusExportOptions & ToFile,
): Promise<undefined>
export function exportCorpus(corpus: Corpus, options?: CorpusExportOptions): Promise<ExportedCorpus>
export async function exportCorpus(corpus: Corpus, options?: unknown) {
  const { documents, documentFrequencies } = contentsOf('exportCorpus', corpus).data
  const { path, format = formatFromName(path ?? '') } = parseOptions(
    'exportCorpus',
    exportOptions,
    options,
  )
  const unfit = corpus.vocabulary.find((word) => /^$|^\s|\s$|[\r\n]/.test(word))
  if (unfit !== undefined) {
    const message = `The word ${describe(unfit)} cannot be a line of a vocabulary file. It is empty, or has a line break or a space at one end.`
    throw new CollapsarError('invalid-argument', message)
  }
  const lines = format === 'lda-c' ? ldaCLines(documents) : uciLines(documents, documentFrequencies)
  const data = await deliver(lines, path)
  const vocabulary = await deliver(
    corpus.vocabulary.map((word) => `${word}\n`),
    path && vocabularyPaths(path)[0],
  )
  return path === undefined ? { data, vocabulary } : undefined
}
