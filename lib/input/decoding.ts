// The one place where a file's bytes become text.

import { isAscii, isUtf8 } from 'node:buffer'
import { describe } from '../errors.js'
import { invalidOption } from '../options.js'
import { type Bytes, peekBytes } from './bytes.js'
import { guessCodePage } from './code-pages.js'
import type { Input } from './input.js'

export type Text = AsyncIterable<string>

const SAMPLE_BYTES = 1 << 16
const NAME_ENCODING = `Name it in the option "encoding", such as 'windows-1252' or 'shift_jis'`

const MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
]

function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 4)
  return MARKS.find(([mark]) => start.startsWith(mark))?.[1]
}

/** Without a mark, UTF-16 shows in the zero bytes of its spaces, digits and line ends. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const zeros = [0, 0]
  const length = Math.min(head.length, 1024)
  for (let at = 0; at < length; at++) if (head[at] === 0) zeros[at % 2]++
  const [even, odd] = zeros
  if (Math.max(even, odd) < Math.max(2, length / 20, 8 * Math.min(even, odd))) return undefined
  return odd > even ? 'utf-16le' : 'utf-16be'
}

/** How many bytes are left when a final character of UTF-8 that may be unfinished is taken off. */
function wholeCharacters(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= 0 && at >= bytes.length - 3 && bytes[at] >= 0x80; at--) {
    if (bytes[at] >= 0xc0) return at
  }
  return bytes.length
}

/** Whether most bytes beyond ASCII form characters of UTF-8, which is rare by chance. */
function isMostlyUtf8(sample: Buffer): boolean {
  const text = sample.toString()
  const broken = text.match(/\ufffd/g)?.length ?? 0
  const soundLatin = text.match(/[a-z][\xc0-\u017f’]|[\xc0-\u017f][a-z]/gi)?.length ?? 0
  return soundLatin >= broken || (text.match(/[^\0-\x7f]/g)?.length ?? 0) > 4 * broken
}

export function countLineEnds(text: string): number {
  const lineEnd = text.includes('\n') ? '\n' : '\r'
  let count = 0
  for (let at = text.indexOf(lineEnd); at >= 0; at = text.indexOf(lineEnd, at + 1)) count++
  return count
}

class Decoding {
  readonly #input: Input
  #line = 1

  constructor(input: Input) {
    this.#input = input
  }

  async *text(bytes: Bytes): AsyncGenerator<string> {
    const { head, all } = await peekBytes(bytes, 1024, this.#input.patienceMs)
    const known = markedEncoding(head) ?? this.#input.options.encoding ?? unmarkedUtf16(head)
    let isFirst = true
    for await (const text of known ? this.#decode(all, known) : this.#detect(all)) {
      this.#line += countLineEnds(text)
      yield isFirst ? text.replace(/^\ufeff+/, '') : text
      isFirst &&= text === ''
    }
  }

  /** Every candidate agrees on ASCII, so the choice waits for the first byte beyond it. */
  async *#detect(bytes: Bytes): AsyncGenerator<string> {
    this.#input.detected.encoding = 'utf-8'
    for await (const chunk of bytes) {
      if (isAscii(chunk)) {
        yield chunk.toString('latin1')
        continue
      }
      const rest = (async function* () {
        yield chunk
        yield* bytes
      })()
      const { head, all, isWhole } = await peekBytes(
        rest,
        chunk.length + SAMPLE_BYTES,
        this.#input.patienceMs,
      )
      const sample = isWhole ? head : head.subarray(0, wholeCharacters(head))
      const isUnicode = isUtf8(sample) || isMostlyUtf8(sample)
      yield* this.#decode(all, isUnicode ? 'utf-8' : await this.#guess(sample))
      return
    }
  }

  async #guess(sample: Buffer): Promise<string> {
    const line = this.#lineOfDamage(sample.toString())
    const encoding = await guessCodePage(sample)
    if (encoding === undefined) {
      const problem = `the text is not UTF-8, and its code page is unclear. ${NAME_ENCODING}`
      throw this.#input.ambiguous(line, problem)
    }
    const problem = `the text is not UTF-8, and was read as ${encoding}. If its letters look wrong, set the option "encoding"`
    this.#input.warn('legacy-encoding', line, problem)
    return encoding
  }

  #decode(bytes: Bytes, encoding: string): AsyncGenerator<string> {
    this.#input.detected.encoding = encoding
    return /^utf-?8$/i.test(encoding) ? this.#utf8(bytes) : this.#other(bytes, encoding)
  }

  async *#utf8(bytes: Bytes): AsyncGenerator<string> {
    const checked = (piece: Buffer) => {
      const text = piece.toString()
      if (isUtf8(piece)) return text
      const problem = `a byte is not UTF-8, so the file is damaged or mixes encodings. Mend it, or if it has another encoding throughout, set the option "encoding"`
      throw this.#input.malformed(this.#lineOfDamage(text), problem)
    }
    let unfinished: Buffer = Buffer.alloc(0)
    for await (const chunk of bytes) {
      const piece = unfinished.length > 0 ? Buffer.concat([unfinished, chunk]) : chunk
      const end = wholeCharacters(piece)
      unfinished = piece.subarray(end)
      yield checked(piece.subarray(0, end))
    }
    yield checked(unfinished)
  }

  async *#other(bytes: Bytes, encoding: string): AsyncGenerator<string> {
    // Node's TextDecoder reads windows-1252 as Latin-1, and so loses € and curly quotes.
    const { default: iconv } = await import('iconv-lite')
    if (!iconv.encodingExists(encoding)) {
      throw invalidOption(this.#input.name, 'encoding', "a name such as 'windows-1252'", encoding)
    }
    const decoder = iconv.getDecoder(encoding)
    const checked = (text = '') => {
      if (/^utf/i.test(encoding) || !text.includes('\ufffd')) return text
      const problem = `the text is not in the encoding ${describe(encoding)}. ${NAME_ENCODING}`
      throw this.#input.malformed(this.#lineOfDamage(text), problem)
    }
    for await (const chunk of bytes) yield checked(decoder.write(chunk))
    yield checked(decoder.end())
  }

  #lineOfDamage(text: string): number {
    return this.#line + countLineEnds(text.slice(0, text.indexOf('\ufffd')))
  }
}

export function decodeText(input: Input, bytes: Bytes): Text {
  return new Decoding(input).text(bytes)
}
