import type { TextOptions } from '../data/text-pipeline.js'
import { filePath, nonEmptyText, oneOf, optional } from '../options.js'

export const FORMATS = ['text', 'lines', 'jsonl', 'csv', 'tsv', 'uci', 'lda-c'] as const

export type CorpusFormat = (typeof FORMATS)[number]

/** A file, a folder, or a list of them. `'-'` is standard input. */
export type CorpusSource = string | URL | readonly (string | URL)[]

export interface ReadOptions {
  /** `'text'` is one document a file, and `'lines'` one a line. Default: from each file's name. */
  format?: CorpusFormat
  /** The field or column that holds the text. Default: `'text'`, or else `'tokens'`. */
  text?: string
  /** The field or column that holds the id. Default: `'id'`, if there is one. */
  id?: string
  /** The field or column that holds the label. Default: `'label'`, if there is one. */
  label?: string
  /** For UCI and LDA-C: a file of words, one a line. Default: looked for beside the data. */
  vocabulary?: string | URL
}

export interface ReadCorpusOptions extends ReadOptions, TextOptions {}

export type CheckedReadOptions = ReadOptions & { vocabulary?: string }

export const readOptionRules = optional({
  format: oneOf(...FORMATS),
  text: nonEmptyText,
  id: nonEmptyText,
  label: nonEmptyText,
  vocabulary: filePath,
})
