import * as v from 'valibot'
import type { CorpusOptions } from '../data/corpus.js'
import { isStringList } from '../data/text-settings.js'
import {
  filePath,
  flag,
  isRecord,
  nonEmptyText,
  oneOf,
  optional,
  rule,
  wholeNumber,
} from '../options.js'

export const TABLE_FORMATS = ['jsonl', 'json', 'csv', 'tsv', 'xlsx', 'arrow', 'parquet'] as const
export const FORMATS = ['text', 'lines', 'mallet', ...TABLE_FORMATS, 'uci', 'lda-c'] as const
const COLUMN_TYPES = ['number', 'date', 'boolean', 'text'] as const

export type TableFormat = (typeof TABLE_FORMATS)[number]
export type CorpusFormat = (typeof FORMATS)[number]
export type ColumnType = (typeof COLUMN_TYPES)[number]
export type DecimalMark = '.' | ','
export type DateOrder = 'dmy' | 'mdy' | 'ymd'

/** A path, `'-'` for standard input, a file's bytes, or a Node or web stream of them. */
export type Source =
  string | URL | Uint8Array | AsyncIterable<Uint8Array | string> | { getReader(): unknown }

/** A source, a folder, or a list of them. */
export type CorpusSource = Source | readonly Source[]

/** How a file is laid out. Each is worked out from the file unless you set it. */
export interface FileOptions {
  /** Such as `'utf-8'`, `'windows-1251'` or `'shift_jis'`. A byte-order mark overrules it. Default: worked out from the file. */
  encoding?: string
  /** What separates cells. Default: a comma, semicolon, tab or bar, whichever fits. */
  delimiter?: string
  /** `false` if `"` is an ordinary character, which never encloses a cell. Default: worked out from the file. */
  quotes?: boolean
  /** The line of the column names, from 1. With `false` they are "column 1", "column 2" and so on. Default: worked out from the file. */
  header?: number | false
  /** How many rows at the end are totals or notes, and not data. By default a row of totals is an error. */
  footerRows?: number
  /** A workbook's sheet, by name or by number from 1. Default: the first that holds a table. */
  sheet?: string | number
  /** The spellings of a missing value. An empty cell always is one. Default: the usual ones, such as NA. */
  missing?: readonly string[]
  /** The most that a file may unpack to. Default: 500 MB for binary files, and 300 times its size for gzip. */
  maxUnpackedBytes?: number
}

export interface ReadOptions extends FileOptions {
  /** `'text'` is one document a file, and `'lines'` one a line. Default: from the name and content. */
  format?: CorpusFormat
  /** The field or column of the text. Default: `'text'`, `'tokens'`, or the only one that holds prose. */
  text?: string
  /** The field or column that holds the id. Default: `'id'`, if there is one. */
  id?: string
  /** The field or column that holds the label. Default: `'label'`, or else the file's subfolder. */
  label?: string
  /** For UCI and LDA-C: a file of words, one a line. Default: looked for beside the data. */
  vocabulary?: string | URL
}

export interface ReadDocumentsOptions extends ReadOptions {
  /** For a source that trickles: work out its layout from what comes at first. Default: `false`. */
  live?: boolean
}

export interface ReadCorpusOptions extends ReadOptions, CorpusOptions {}

export interface ReadTableOptions extends FileOptions {
  /** Default: from the name and content. */
  format?: TableFormat
  /** The decimal mark. The other one then separates thousands. Default: worked out from the file. */
  decimal?: DecimalMark
  /** The order of day, month and year in dates such as 01/02/2020. Default: worked out from the file. */
  dateOrder?: DateOrder
  /** The types of some columns, by name. By default each is worked out from its cells. */
  types?: Readonly<Record<string, ColumnType>>
}

export type CheckedReadOptions = ReadOptions & { vocabulary?: string }

const isPosition = (value: unknown) => Number.isInteger(value) && (value as number) >= 1

const fileOptionRules = {
  encoding: nonEmptyText,
  delimiter: rule<string>(
    'text with no quote or line break',
    (value) => typeof value === 'string' && /^[^"\r\n]+$/.test(value),
  ),
  quotes: flag,
  header: rule<number | false>(
    'a line number from 1, or false',
    (value) => value === false || isPosition(value),
  ),
  footerRows: wholeNumber(0),
  sheet: rule<string | number>(
    'a name, or a number from 1',
    (value) => typeof value === 'string' || isPosition(value),
  ),
  missing: rule<readonly string[]>('a list of strings', isStringList),
  maxUnpackedBytes: wholeNumber(1, Number.MAX_SAFE_INTEGER),
}

export const readOptionRules = optional({
  format: oneOf(...FORMATS),
  text: nonEmptyText,
  id: nonEmptyText,
  label: nonEmptyText,
  vocabulary: filePath,
  ...fileOptionRules,
})

export const tableOptionRules = optional({
  format: oneOf(...TABLE_FORMATS),
  decimal: oneOf('.', ','),
  dateOrder: oneOf('dmy', 'mdy', 'ymd'),
  types: rule<Record<string, ColumnType>>(
    "an object that gives columns the type 'number', 'date', 'boolean' or 'text'",
    (value) =>
      isRecord(value) && Object.values(value).every((type) => v.is(oneOf(...COLUMN_TYPES), type)),
  ),
  ...fileOptionRules,
})
