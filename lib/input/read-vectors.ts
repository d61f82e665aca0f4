// Files of vectors into a corpus.

import { stat } from 'node:fs/promises'
import { basename, join, posix } from 'node:path'
import { Pacer, runPaced } from '../data/steps.js'
import {
  corpusOf,
  MOST_DIMENSIONS,
  type VectorCorpus,
  VectorsBuilder,
} from '../data/vector-corpus.js'
import { CollapsarError, describe, fileError } from '../errors.js'
import {
  nonEmptyText,
  optional,
  optionGroup,
  parseOptions,
  suggest,
  wholeNumber,
} from '../options.js'
import { type Bytes, openBytes, peekBytes, wholeBytes } from './bytes.js'
import { filesUnder } from './corpus-files.js'
import { decodeText } from './decoding.js'
import { checkSource, Input, type Origin } from './input.js'
import { jsonLinesRows } from './json.js'
import { NPY_MAGIC, parseNpy } from './npy.js'
import type { CorpusSource, FileOptions } from './read-options.js'

export interface ReadVectorCorpusOptions extends Pick<FileOptions, 'maxUnpackedBytes'> {
  /** In JSON Lines, the field that holds a document's list of vectors. Default: `'vectors'`. */
  vectors?: string
  /** The field that holds its id. Default: `'id'`. */
  id?: string
  /** The field that holds its label. Default: `'label'`, or else the file's subfolder. */
  label?: string
}

const optionsSchema = optionGroup(
  optional({
    vectors: nonEmptyText,
    id: nonEmptyText,
    label: nonEmptyText,
    maxUnpackedBytes: wholeNumber(1, Number.MAX_SAFE_INTEGER),
  }),
)

interface VectorFile {
  origin: Origin
  name?: string
  label?: string
}

/** A document, and the line that a complaint about it names. */
type Found = { line?: number; subject: string; document: object }

async function filesIn(origin: Origin): Promise<VectorFile[]> {
  if (typeof origin !== 'string') return [{ origin }]
  try {
    if (!(await stat(origin)).isDirectory()) return [{ origin, name: basename(origin) }]
    const names = (await filesUnder(origin)).filter((name) =>
      /\.(npy|jsonl|ndjson)(\.gz)?$/i.test(name),
    )
    if (names.length === 0)
      throw new CollapsarError('empty-corpus', `${origin} has no .npy or .jsonl file.`)
    const labelOf = (name: string) =>
      name.includes('/') ? posix.dirname(name).normalize('NFC') : undefined
    return names.map((name) => ({ origin: join(origin, name), name, label: labelOf(name) }))
  } catch (error) {
    throw fileError('read', origin, error)
  }
}

async function* npyDocuments(
  input: Input,
  bytes: Bytes,
  { name, label }: VectorFile,
): AsyncGenerator<Found> {
  const { shape, vectorAt } = parseNpy(input, await wholeBytes(input, bytes))
  if (
    shape.length < 2 ||
    shape.length > 3 ||
    shape[shape.length - 1] > MOST_DIMENSIONS ||
    shape.slice(1).includes(0)
  ) {
    const problem = `the array's shape is (${shape.join(', ')}). It should be vectors × values for one document, or documents × vectors × values`
    throw input.malformed(undefined, problem)
  }
  const vectorsAt = (...above: number[]) =>
    Array.from({ length: shape[above.length] }, (_, at) => vectorAt([...above, at]))
  if (shape.length === 2)
    return yield { subject: 'the document', document: { id: name, label, vectors: vectorsAt() } }
  for (let at = 0; at < shape[0]; at++)
    yield { subject: `document ${at}`, document: { label, vectors: vectorsAt(at) } }
}

async function* jsonDocuments(
  input: Input,
  bytes: Bytes,
  file: VectorFile,
  options: ReadVectorCorpusOptions,
): AsyncGenerator<Found> {
  const { vectors = 'vectors', id = 'id', label = 'label' } = options
  const unseen = new Set([options.id, options.label].filter((name) => name !== undefined))
  for await (const rows of jsonLinesRows(input, decodeText(input, bytes))) {
    for (const { names, cells, line } of rows) {
      if (!names.includes(vectors))
        throw input.malformed(
          line,
          `there is no field ${describe(vectors)}.${suggest(vectors, names)}`.replace(/\.$/, ''),
        )
      for (const name of names) unseen.delete(name)
      const field = (name: string) => cells[names.indexOf(name)]
      const text = typeof field('text') === 'string' ? field('text') : undefined
      const document = {
        vectors: field(vectors),
        id: field(id),
        label: field(label) ?? file.label,
        text,
      }
      yield { line, subject: 'the document', document }
    }
  }
  for (const name of unseen)
    throw input.malformed(undefined, `no record has the field ${describe(name)}`)
}

/**
 * Reads bags of vectors from JSON Lines or `.npy`: a file, a stream, a folder or a list of them,
 * gzipped or not. An array of two axes is one document, and one of three is many.
 */
export async function readVectorCorpus(
  source: CorpusSource,
  options?: ReadVectorCorpusOptions,
): Promise<VectorCorpus> {
  const checked = parseOptions('readVectorCorpus', optionsSchema, options)
  const origins = (Array.isArray(source) ? source : [source]).map((item) =>
    checkSource('readVectorCorpus', item),
  )
  const builder = new VectorsBuilder()
  const pacer = new Pacer()
  for (const file of (await Promise.all(origins.map(filesIn))).flat()) {
    const input = new Input(file.origin, checked, [])
    try {
      const { head, all } = await peekBytes(await openBytes(input), NPY_MAGIC.length)
      if (head.toString('latin1', 0, 4) === 'PK\x03\x04')
        throw input.malformed(
          undefined,
          'it is an archive, such as .npz. Unzip it, and read the .npy inside',
        )
      const isNpy = NPY_MAGIC.equals(head.subarray(0, NPY_MAGIC.length))
      for await (const { line, subject, document } of isNpy
        ? npyDocuments(input, all, file)
        : jsonDocuments(input, all, file, checked)) {
        await runPaced(
          builder.add(document, (problem) => input.malformed(line, `${subject} ${problem}`)),
          pacer,
        )
      }
    } finally {
      input.close()
    }
  }
  return corpusOf(await runPaced(builder.finish()))
}
