// One file or stream that is being read, and what has been learned about it.

import { createReadStream, type ReadStream } from 'node:fs'
import type { DetectedFile } from '../data/detected.js'
import { CollapsarError, type ErrorCode, type Warning } from '../errors.js'
import { filePath, parseArgument } from '../options.js'
import type { FileOptions } from './read-options.js'

const STANDARD_INPUT = '-'
const LIVE_PATIENCE_MS = 500

type Chunks = AsyncIterable<unknown> | Iterable<unknown>

/** A path, or chunks from elsewhere. */
export type Origin = string | Chunks

export function checkSource(caller: string, source: unknown): Origin {
  if (source instanceof Uint8Array) return [source]
  if (source instanceof ArrayBuffer) return [new Uint8Array(source)]
  if (source instanceof Blob) return source.stream()
  if (source === STANDARD_INPUT) return process.stdin
  if (Symbol.asyncIterator in Object(source)) return source as Chunks
  return parseArgument(caller, 'a source, unless it is a stream or bytes,', filePath, source)
}

/** The path, also of a stream that `createReadStream` made. */
function pathOf(origin: Origin): string | undefined {
  const path = typeof origin === 'string' ? origin : (origin as { path?: unknown }).path
  return typeof path === 'string' ? path : undefined
}

export function nameOf(origin: Origin): string {
  if (Array.isArray(origin)) return 'the array of bytes'
  return pathOf(origin) ?? ((origin as { fd?: unknown }).fd === 0 ? 'standard input' : 'the stream')
}

export class Input {
  readonly name: string
  readonly path: string | undefined
  readonly options: FileOptions
  readonly warnings: Warning[]
  readonly detected: DetectedFile
  /** How long to wait for a sample of a live source. Otherwise there is no limit. */
  readonly patienceMs: number | undefined
  /** What positions in messages count. */
  unit: 'line' | 'row' = 'line'
  readonly #origin: Origin
  #file: ReadStream | undefined

  constructor(origin: Origin, options: FileOptions & { live?: boolean }, warnings: Warning[]) {
    this.#origin = origin
    this.name = nameOf(origin)
    this.path = pathOf(origin)
    this.options = options
    this.warnings = warnings
    this.patienceMs = options.live ? LIVE_PATIENCE_MS : undefined
    this.detected = { source: this.name, format: 'text' }
  }

  open(): Chunks {
    if (typeof this.#origin !== 'string') return this.#origin
    this.#file = createReadStream(this.#origin)
    return this.#file
  }

  /** Lets go of the file, which a refusal leaves half read. */
  close(): void {
    this.#file?.destroy()
  }

  malformed(position: number | undefined, problem: string): CollapsarError {
    return this.#error('malformed-input', position, problem)
  }

  ambiguous(position: number | undefined, problem: string): CollapsarError {
    return this.#error('ambiguous-input', position, problem)
  }

  tooLarge(position: number | undefined, problem: string): CollapsarError {
    return this.#error('too-large', position, problem)
  }

  warn(code: string, position: number | undefined, problem: string): void {
    this.warnings.push({ code, message: this.#sentence(position, problem) })
  }

  #error(code: ErrorCode, position: number | undefined, problem: string): CollapsarError {
    return new CollapsarError(code, this.#sentence(position, problem))
  }

  #sentence(position: number | undefined, problem: string): string {
    const where = position === undefined ? '' : `, ${this.unit} ${position}`
    return `${this.name}${where}: ${problem}${problem.endsWith('?') ? '' : '.'}`
  }
}
