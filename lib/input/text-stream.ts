// The one place where a file's bytes become text: gzip, byte-order marks and line ends.

import { constants } from 'node:buffer'
import { createReadStream } from 'node:fs'
import { pipeline, Readable } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { CollapsarError, fileError, messageOf, systemCode } from '../errors.js'

export const STANDARD_INPUT = '-'

export function displayName(path: string): string {
  return path === STANDARD_INPUT ? 'standard input' : path
}

export function malformed(path: string, line: number | undefined, problem: string): CollapsarError {
  const where = line === undefined ? displayName(path) : `${displayName(path)}, line ${line}`
  return new CollapsarError('malformed-input', `${where}: ${problem}.`)
}

/** The same bytes, with at least `size` of them in the first chunk if there are that many. */
async function peek(chunks: AsyncIterable<Buffer>, size: number) {
  const iterator = chunks[Symbol.asyncIterator]()
  let head = Buffer.alloc(0)
  while (head.length < size) {
    const next = await iterator.next()
    if (next.done) break
    head = Buffer.concat([head, next.value])
  }
  async function* all(): AsyncGenerator<Buffer> {
    try {
      yield head
      for (let next = await iterator.next(); !next.done; next = await iterator.next())
        yield next.value
    } finally {
      await iterator.return?.()
    }
  }
  return { head, chunks: all() }
}

async function unpacked(path: string): Promise<AsyncIterable<Buffer>> {
  const { head, chunks } = await peek(
    path === STANDARD_INPUT ? process.stdin : createReadStream(path),
    2,
  )
  const isGzip = head[0] === 0x1f && head[1] === 0x8b
  // A failure anywhere in the pipeline reaches whoever reads its end.
  return isGzip
    ? pipeline(Readable.from(chunks), createGunzip({ chunkSize: 1 << 16 }), () => {})
    : chunks
}

function encodingOf(head: Buffer): string {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le'
  return head[0] === 0xfe && head[1] === 0xff ? 'utf-16be' : 'utf-8'
}

function countLineEnds(text: string): number {
  let count = 0
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++
  return count
}

/** A file's text in chunks. */
export async function* readText(path: string): AsyncGenerator<string> {
  let line = 1
  let latest: Buffer = Buffer.alloc(0)
  try {
    const { head, chunks } = await peek(await unpacked(path), 2)
    const decoder = new TextDecoder(encodingOf(head), { fatal: true })
    for await (latest of chunks) {
      const text = decoder.decode(latest, { stream: true })
      line += countLineEnds(text)
      yield text
    }
    latest = Buffer.alloc(0)
    yield decoder.decode()
  } catch (error) {
    if (systemCode(error) === 'ERR_ENCODING_INVALID_ENCODED_DATA') {
      // The chunk may open with the last bytes of a sound character.
      const lenient = latest.toString().replace(/^\ufffd{1,3}/, '')
      const before = lenient.slice(0, Math.max(0, lenient.indexOf('\ufffd')))
      throw malformed(
        path,
        line + countLineEnds(before),
        'the text is not UTF-8. Save the file as UTF-8',
      )
    }
    if (systemCode(error)?.startsWith('Z_')) {
      throw malformed(
        path,
        undefined,
        `the gzip data is damaged or cut short (${messageOf(error)})`,
      )
    }
    throw fileError('read', displayName(path), error)
  }
}

function joined(path: string, start: string, more: string): string {
  if (start.length + more.length <= constants.MAX_STRING_LENGTH) return start + more
  const message = `${displayName(path)} has a document or line longer than JavaScript allows in a string. Split it.`
  throw new CollapsarError('too-large', message)
}

export async function readWholeText(path: string): Promise<string> {
  let whole = ''
  for await (const text of readText(path)) whole = joined(path, whole, text)
  return whole
}

export interface Line {
  text: string
  number: number
}

/** A file's lines, a batch at a time, since awaiting each line costs more than parsing it. */
export async function* readLines(path: string): AsyncGenerator<Line[]> {
  let unfinished = ''
  let number = 0
  let afterReturn = false
  for await (const chunk of readText(path)) {
    if (chunk === '') continue
    // A CRLF can straddle two chunks.
    const pieces = (afterReturn && chunk.startsWith('\n') ? chunk.slice(1) : chunk).split(
      /\r\n?|\n/,
    )
    afterReturn = chunk.endsWith('\r')
    pieces[0] = joined(path, unfinished, pieces[0])
    unfinished = pieces.pop() as string
    yield pieces.map((text) => ({ text, number: ++number }))
  }
  if (unfinished !== '') yield [{ text: unfinished, number: number + 1 }]
}
