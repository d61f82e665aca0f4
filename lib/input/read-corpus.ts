import { assembleCorpus, type Corpus } from '../data/corpus.js'
import type { CheckedDocument } from '../data/documents.js'
import { textOptionRules } from '../data/text-pipeline.js'
import type { Warning } from '../errors.js'
import { filePath, optionGroup, parseArgument, parseOptions } from '../options.js'
import { readLdaC, readUci } from './bags.js'
import { type CorpusFile, listCorpusFiles } from './corpus-files.js'
import {
  type CheckedReadOptions,
  type CorpusFormat,
  type CorpusSource,
  type ReadCorpusOptions,
  type ReadOptions,
  readOptionRules,
} from './read-options.js'
import { readDelimited, readJsonLines } from './records.js'
import { displayName, readLines, readWholeText } from './text-stream.js'

type Reader = (file: CorpusFile, options: CheckedReadOptions) => AsyncIterable<CheckedDocument>

const READERS: Record<CorpusFormat, Reader> = {
  async *text({ path, name }) {
    yield { id: name, text: await readWholeText(path) }
  },
  async *lines({ path }) {
    for await (const lines of readLines(path)) for (const { text } of lines) yield { text }
  },
  jsonl: ({ path }, options) => readJsonLines(path, options),
  csv: ({ path }, options) => readDelimited(path, ',', options),
  tsv: ({ path }, options) => readDelimited(path, '\t', options),
  uci: ({ path }, options) => readUci(path, options),
  'lda-c': ({ path }, options) => readLdaC(path, options),
}

function pathsOf(caller: string, source: unknown): string[] {
  const sources: unknown[] = Array.isArray(source) ? source : [source]
  return sources.map((path) => parseArgument(caller, 'a source', filePath, path))
}

async function* documentsIn(paths: string[], options: CheckedReadOptions, warnings: Warning[]) {
  for (const file of await listCorpusFiles(paths, options.format, warnings)) {
    yield* READERS[file.format](file, options)
  }
}

/**
 * Reads a corpus from a file, a folder or a list of them, gzipped or not. Files are streamed, so
 * memory goes to the tokens and not to the text.
 */
export async function readCorpus(
  source: CorpusSource,
  options?: ReadCorpusOptions,
): Promise<Corpus> {
  const checked = parseOptions(
    'readCorpus',
    optionGroup({ ...readOptionRules, ...textOptionRules }),
    options,
  )
  const paths = pathsOf('readCorpus', source)
  const warnings: Warning[] = []
  const name = paths.map(displayName).join(', ') || 'the list of files'
  return assembleCorpus(documentsIn(paths, checked, warnings), checked, name, warnings)
}

/** The documents that `readCorpus` would read, one by one and not yet tokenized, as for `inferMany`. */
export async function* readDocuments(
  source: CorpusSource,
  options?: ReadOptions,
): AsyncGenerator<CheckedDocument> {
  const checked = parseOptions('readDocuments', optionGroup(readOptionRules), options)
  yield* documentsIn(pathsOf('readDocuments', source), checked, [])
}
