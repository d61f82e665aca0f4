import {
  assembleCorpus,
  type Corpus,
  corpusOptionRules,
  type Findings,
  onRanksIfAsked,
} from '../data/corpus.js'
import type { CheckedDocument } from '../data/documents.js'
import { counted, describe, type Warning } from '../errors.js'
import { ALONE, type Ranks } from '../mpi/ranks.js'
import { flag, optional, optionGroup, parseOptions } from '../options.js'
import { readLdaC, readUci } from './bags.js'
import { type CorpusFile, listCorpusFiles } from './corpus-files.js'
import { guessCorpusFormat } from './corpus-format.js'
import { openInput, rowsOf } from './formats.js'
import { checkSource, Input, nameOf, type Origin } from './input.js'
import { type Line, linesOf, wholeText } from './lines.js'
import { ownBatches } from './own-part.js'
import {
  type CheckedReadOptions,
  type CorpusSource,
  type ReadCorpusOptions,
  type ReadDocumentsOptions,
  readOptionRules,
} from './read-options.js'
import { documentsInRows } from './records.js'

const WARNED_FILES = 3

/** MALLET's line: an id, a label, and then the text. */
function malletDocument(input: Input, { text: line, number }: Line): CheckedDocument {
  const fields = line.includes('\t')
    ? /^([^\t]+)\t([^\t]*)(?:\t|$)/
    : /^\s*(\S+?),?\s+(\S+?),?(?:\s+|$)/
  const [start, id, label] = fields.exec(line) ?? []
  if (start !== undefined) return { id, label: label || undefined, text: line.slice(start.length) }
  throw input.malformed(number, `expected an id, a label and a text, but found ${describe(line)}`)
}

/** An empty line keeps its place, so that positions match lines, unless only such lines follow. */
async function* lineDocuments(batches: AsyncIterable<Line[]>): AsyncGenerator<CheckedDocument[]> {
  let gaps = 0
  for await (const lines of batches) {
    const end = lines.findLastIndex(({ text }) => text.trim() !== '') + 1
    for (; end > 0 && gaps > 0; gaps--) yield [{ text: '' }]
    gaps += lines.length - end
    yield lines.slice(0, end).map(({ text }) => ({ text }))
  }
}

async function* documentsInFile(
  input: Input,
  file: CorpusFile,
  options: CheckedReadOptions,
): AsyncGenerator<CheckedDocument[]> {
  const opened = await openInput(input, file.format, (sample) =>
    guessCorpusFormat(input, sample, options),
  )
  switch (opened.format) {
    case 'text':
      return yield [{ id: file.name, text: await wholeText(input, opened.text) }]
    case 'lines':
      return yield* lineDocuments(linesOf(input, opened.text))
    case 'mallet':
      for await (const lines of linesOf(input, opened.text)) {
        yield lines.filter(({ text }) => text.trim()).map((line) => malletDocument(input, line))
      }
      return
    case 'uci':
      return yield* readUci(input, opened.text, options)
    case 'lda-c':
      return yield* readLdaC(input, opened.text, options)
    default:
      yield* documentsInRows(input, await rowsOf(input, opened, options.text), options)
  }
}

async function* batchesInFiles(
  files: CorpusFile[],
  options: CheckedReadOptions,
  findings: Findings,
) {
  const warnings: Warning[] = []
  for (const file of files) {
    const input = new Input(file.origin, options, warnings)
    try {
      for await (const documents of documentsInFile(input, file, options)) {
        if (file.label) for (const document of documents) document.label ??= file.label
        yield documents
      }
    } finally {
      input.close()
    }
    findings.detected.push(input.detected)
  }
  // A folder of old files would otherwise give a warning for each.
  for (const code of new Set(warnings.map((warning) => warning.code))) {
    const alike = warnings.filter((warning) => warning.code === code)
    findings.warnings.push(...alike.slice(0, WARNED_FILES))
    if (alike.length <= WARNED_FILES) continue
    const message = `The like holds for ${counted(alike.length - WARNED_FILES, 'more file')}.`
    findings.warnings.push({ code, message })
  }
}

async function* batchesIn(
  origins: Origin[],
  options: CheckedReadOptions,
  findings: Findings,
  ranks: Ranks = ALONE,
) {
  const files = await listCorpusFiles(origins, options.format, findings.warnings)
  const read = (some: CorpusFile[], takesNote: boolean) =>
    batchesInFiles(some, options, takesNote ? findings : { warnings: [], detected: [] })
  yield* ranks === ALONE ? read(files, true) : ownBatches(ranks, files, read)
}

function originsOf(caller: string, source: unknown): Origin[] {
  return (Array.isArray(source) ? source : [source]).map((item) => checkSource(caller, item))
}

/**
 * Reads a corpus from a file, a stream, a folder or a list of them, gzipped or not. Text is
 * streamed, so memory goes to the tokens.
 */
export async function readCorpus(
  source: CorpusSource,
  options?: ReadCorpusOptions,
): Promise<Corpus> {
  const checked = parseOptions(
    'readCorpus',
    optionGroup({ ...readOptionRules, ...corpusOptionRules }),
    options,
  )
  const origins = originsOf('readCorpus', source)
  const findings: Findings = { warnings: [], detected: [] }
  const name = origins.map(nameOf).join(', ') || 'the list of files'
  return onRanksIfAsked(checked, (ranks) =>
    assembleCorpus(batchesIn(origins, checked, findings, ranks), checked, name, ranks, findings),
  )
}

/** The documents that `readCorpus` would read, one by one and not yet tokenized, as for `inferMany`. */
export async function* readDocuments(
  source: CorpusSource,
  options?: ReadDocumentsOptions,
): AsyncGenerator<CheckedDocument> {
  const checked = parseOptions(
    'readDocuments',
    optionGroup({ ...readOptionRules, ...optional({ live: flag }) }),
    options,
  )
  const origins = originsOf('readDocuments', source)
  for await (const documents of batchesIn(origins, checked, { warnings: [], detected: [] })) {
    yield* documents
  }
}
