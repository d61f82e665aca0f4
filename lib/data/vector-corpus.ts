// Documents that are bags of vectors, and their checks.

import { inspect } from 'node:util'
import { CollapsarError, counted, describe } from '../errors.js'
import type { VectorBags } from '../kernels/distances.js'
import {
  checkIndex,
  isRecord,
  optional,
  optionGroup,
  parseOptions,
  wholeNumber,
} from '../options.js'
import {
  DetailsBuilder,
  type DocumentDetails,
  type DocumentInfo,
  documentInfo,
} from './document-details.js'
import {
  type CheckedDocument,
  checkIterable,
  type DocumentId,
  documentProblem,
  type Label,
} from './documents.js'
import { GrowingArray } from './growing-array.js'
import { Pacer, runAtOnce, runPaced, type Steps } from './steps.js'

/** A list of vectors, or all their values in one typed array, which needs `dimensions`. */
export type Vectors = readonly ArrayLike<number>[] | Float32Array | Float64Array

/** `text` is used only as the excerpt. */
export type VectorDocument =
  Vectors | { vectors: Vectors; id?: DocumentId | null; label?: Label | null; text?: string }

export type VectorDocuments = Iterable<VectorDocument> | AsyncIterable<VectorDocument>

export interface VectorCorpusOptions {
  /** The length of every vector. Default: that of the first. */
  dimensions?: number
}

export interface VectorData {
  bags: VectorBags
  details: DocumentDetails
}

export const MOST_DIMENSIONS = 65536
/** A squared distance has to fit in a float32. */
export const LARGEST_VALUE = 1e15

const dimensionsRule = wholeNumber(1, MOST_DIMENSIONS)

const isTyped = (value: unknown): value is Float32Array =>
  ArrayBuffer.isView(value) && 'length' in value

export class VectorsBuilder {
  readonly #starts = new GrowingArray(Uint32Array, 'documents')
  readonly #values = new GrowingArray(Float32Array, 'values')
  readonly #details = new DetailsBuilder(true)
  #dimensions: number | undefined

  constructor(dimensions?: number) {
    this.#dimensions = dimensions
    this.#starts.push(0)
  }

  /** `refuse` is given the end of a sentence that starts with the document. */
  *add(input: unknown, refuse?: (problem: string) => CollapsarError): Steps {
    const {
      vectors,
      id,
      label,
      text = '',
    } = isRecord(input) && !isTyped(input) ? input : { vectors: input }
    const name = id == null ? this.#starts.length - 1 : describe(id)
    const fail =
      refuse ??
      ((problem) => new CollapsarError('invalid-document', `Document ${name} ${problem}.`))
    const problem = documentProblem({ id, label, text })
    if (problem) throw fail(problem)
    let position = 0
    for (const vector of this.#split(vectors, fail)) {
      this.#addVector(vector, (found) => fail(`has ${found} in vector ${position}`))
      if (++position % 64 === 0) yield
    }
    this.#starts.push(this.#values.length / (this.#dimensions ?? 1))
    this.#details.add({ id, label, text } as CheckedDocument)
    yield
  }

  *finish(): Steps<VectorData> {
    const arrays = { starts: yield* this.#starts.finish(), values: yield* this.#values.finish() }
    return {
      bags: { ...arrays, dimensions: this.#dimensions ?? 1 },
      details: yield* this.#details.finish(),
    }
  }

  *#split(vectors: unknown, fail: (problem: string) => Error): Generator<unknown> {
    if (Array.isArray(vectors)) return yield* vectors
    if (!isTyped(vectors)) throw fail(`needs a list of "vectors", but has ${describe(vectors)}`)
    const size = this.#dimensions
    if (size === undefined)
      throw fail('has its vectors in one typed array, so set the option "dimensions"')
    if (vectors.length % size !== 0)
      throw fail(`has ${counted(vectors.length, 'value')}, which do not make vectors of ${size}`)
    for (let from = 0; from < vectors.length; from += size)
      yield vectors.subarray(from, from + size)
  }

  #addVector(vector: unknown, fail: (found: string) => Error): void {
    if (!Array.isArray(vector) && !isTyped(vector))
      throw fail(`${describe(vector)}, not a list of numbers,`)
    if (vector.length === 0 || vector.length > MOST_DIMENSIONS)
      throw fail(counted(vector.length, 'value'))
    this.#dimensions ??= vector.length
    if (vector.length !== this.#dimensions)
      throw fail(`${counted(vector.length, 'value')}, not ${this.#dimensions},`)
    for (const value of vector) {
      if (typeof value !== 'number' || !(Math.abs(value) <= LARGEST_VALUE)) {
        throw fail(`${describe(value)}, not a number within ±${LARGEST_VALUE.toExponential()},`)
      }
      this.#values.push(value)
    }
  }
}

const contents = new WeakMap<object, VectorData>()

/** Bags of vectors, ready to fit. It never changes, and any number of fits can share it. */
export class VectorCorpus {
  readonly documentCount: number
  readonly vectorCount: number
  readonly dimensions: number

  /** @internal */
  constructor(data: VectorData) {
    const { starts, dimensions } = data.bags
    contents.set(this, data)
    this.documentCount = starts.length - 1
    this.vectorCount = starts[this.documentCount]
    this.dimensions = dimensions
    Object.freeze(this)
  }

  document(index: number): DocumentInfo & { vectors: Float32Array[] } {
    checkIndex('document', 'the index', index, this.documentCount)
    const { bags, details } = contents.get(this) as VectorData
    const first = bags.starts[index]
    const vectors = Array.from({ length: bags.starts[index + 1] - first }, (_, at) =>
      bags.values.slice((first + at) * bags.dimensions, (first + at + 1) * bags.dimensions),
    )
    return { ...documentInfo(details, index), vectors }
  }

  /** @internal */
  [inspect.custom](): string {
    return `Vector corpus: ${counted(this.documentCount, 'document')}, ${counted(this.vectorCount, 'vector')} of ${this.dimensions}`
  }
}

export function corpusOf(data: VectorData): VectorCorpus {
  if (data.bags.values.length > 0) return new VectorCorpus(data)
  throw new CollapsarError(
    'empty-corpus',
    `There are no vectors in ${counted(data.bags.starts.length - 1, 'document')}.`,
  )
}

export function vectorDataOf(caller: string, corpus: unknown): VectorData {
  const data = contents.get(corpus as object)
  if (data) return data
  const message = `${caller} needs a corpus from createVectorCorpus or readVectorCorpus, but got ${describe(corpus)}.`
  throw new CollapsarError('invalid-argument', message)
}

export function gatherOne(input: unknown, dimensions: number): VectorData {
  const builder = new VectorsBuilder(dimensions)
  runAtOnce(
    builder.add(
      input,
      (problem) => new CollapsarError('invalid-document', `The document ${problem}.`),
    ),
  )
  return runAtOnce(builder.finish())
}

/** A corpus's own arrays, or else a copy of the documents. */
export async function gatherMany(
  caller: string,
  inputs: unknown,
  dimensions?: number,
  signal?: AbortSignal,
): Promise<VectorData> {
  const known = contents.get(inputs as object)
  if (known && known.bags.dimensions !== (dimensions ?? known.bags.dimensions)) {
    const message = `${caller}: the corpus has vectors of ${known.bags.dimensions} values, not ${dimensions}.`
    throw new CollapsarError('invalid-document', message)
  }
  if (known) return known
  checkIterable(caller, inputs)
  const builder = new VectorsBuilder(dimensions)
  const pacer = new Pacer()
  for await (const input of inputs) {
    await runPaced(builder.add(input), pacer)
    signal?.throwIfAborted()
  }
  return runPaced(builder.finish())
}

/** Copies bags of vectors, such as a text's sentence embeddings or an image's patches, as float32. */
export async function createVectorCorpus(
  documents: VectorDocuments,
  options?: VectorCorpusOptions,
): Promise<VectorCorpus> {
  const { dimensions } = parseOptions(
    'createVectorCorpus',
    optionGroup(optional({ dimensions: dimensionsRule })),
    options,
  )
  return corpusOf(await gatherMany('createVectorCorpus', documents, dimensions))
}
