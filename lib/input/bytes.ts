// The bytes of a file or stream, unpacked if they are gzipped.

import { pipeline, Readable } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { formatBytes } from '../data/memory.js'
import { CollapsarError, describe, fileError, messageOf, systemCode } from '../errors.js'
import type { Input } from './input.js'
import { HARMLESS_GZIP_BYTES, LARGEST_GZIP_RATIO, LARGEST_UNPACKED } from './limits.js'
import { lookAhead, reaches } from './lookahead.js'

export type Bytes = AsyncIterable<Buffer>

const CHUNK_BYTES = 1 << 16
const RAISE_LIMIT = 'If you trust it, raise the option "maxUnpackedBytes"'

async function* rawBytes(input: Input): AsyncGenerator<Buffer> {
  let halfCharacter = ''
  try {
    for await (let chunk of input.open()) {
      if (typeof chunk === 'string') {
        const text: string = halfCharacter + chunk
        halfCharacter = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : ''
        chunk = Buffer.from(text.slice(0, text.length - halfCharacter.length))
      }
      if (!(chunk instanceof Uint8Array)) {
        const message = `A stream must give bytes or text, but gave ${describe(chunk)}. For documents, use createCorpus.`
        throw new CollapsarError('invalid-argument', message)
      }
      // A copy, since a stream may use its buffer again.
      for (let from = 0; from < chunk.length; from += CHUNK_BYTES) {
        yield Buffer.from(chunk.subarray(from, from + CHUNK_BYTES))
      }
    }
  } catch (error) {
    throw fileError('read', input.name, error)
  }
}

async function* gunzipped(input: Input, packed: Bytes): AsyncGenerator<Buffer> {
  const { maxUnpackedBytes } = input.options
  // A failure anywhere in the pipeline reaches whoever reads its end.
  const gunzip = pipeline(Readable.from(packed), createGunzip({ chunkSize: CHUNK_BYTES }), () => {})
  // Bytes that unpack suspiciously well are held back, so that a refusal waits on no parsing.
  const held: Buffer[] = []
  let size = 0
  try {
    for await (const chunk of gunzip) {
      held.push(chunk)
      size += chunk.length
      if (maxUnpackedBytes !== undefined) requireUnpackable(input, size)
      if (maxUnpackedBytes !== undefined || size <= LARGEST_GZIP_RATIO * gunzip.bytesWritten) {
        yield* held.splice(0)
      } else if (size > HARMLESS_GZIP_BYTES) {
        const problem = `it unpacks to over ${LARGEST_GZIP_RATIO} times its size. ${RAISE_LIMIT}`
        throw input.tooLarge(undefined, problem)
      }
    }
  } catch (error) {
    if (!systemCode(error)?.startsWith('Z_')) throw error
    throw input.malformed(undefined, `the gzip data is damaged or cut short (${messageOf(error)})`)
  }
  yield* held
}

export async function peekBytes(bytes: Bytes, size: number, patienceMs?: number) {
  const { head, all, isWhole } = await lookAhead(bytes, reaches(size), patienceMs)
  return { head: Buffer.concat(head), all, isWhole }
}

export async function openBytes(input: Input): Promise<Bytes> {
  const { head, all } = await peekBytes(rawBytes(input), 2)
  if (head[0] !== 0x1f || head[1] !== 0x8b) return all
  input.detected.gzip = true
  return gunzipped(input, all)
}

export function requireUnpackable(input: Input, size: number): void {
  const { maxUnpackedBytes = LARGEST_UNPACKED } = input.options
  if (size <= maxUnpackedBytes) return
  const limit = maxUnpackedBytes < 1e6 ? `${maxUnpackedBytes} bytes` : formatBytes(maxUnpackedBytes)
  throw input.tooLarge(undefined, `it unpacks to more than ${limit}. ${RAISE_LIMIT}`)
}

/** For the formats that keep their index at the end. */
export async function wholeBytes(input: Input, bytes: Bytes): Promise<Uint8Array<ArrayBuffer>> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of bytes) {
    size += chunk.length
    requireUnpackable(input, size)
    chunks.push(chunk)
  }
  const whole = new Uint8Array(size)
  let position = 0
  for (const chunk of chunks) {
    whole.set(chunk, position)
    position += chunk.length
  }
  return whole
}
