// Many strings in one UTF-8 blob, so that they cross threads and reach files without conversion.

import { GrowingArray } from './growing-array.js'
import { inSlices, type Steps } from './steps.js'

export type Strings = {
  starts: Uint32Array
  bytes: Uint8Array
}

export function stringCount(strings: Strings): number {
  return strings.starts.length - 1
}

export function stringAt({ starts, bytes }: Strings, index: number): string {
  const length = starts[index + 1] - starts[index]
  return Buffer.from(bytes.buffer, bytes.byteOffset + starts[index], length).toString()
}

export function allStrings(strings: Strings): string[] {
  return Array.from({ length: stringCount(strings) }, (_, index) => stringAt(strings, index))
}

// Up to this length, copying ASCII by hand is quicker than making a Buffer.
const SHORT_TEXT = 32

export class StringsBuilder {
  readonly #starts = new GrowingArray(Uint32Array, 'strings')
  readonly #bytes: GrowingArray<Uint8Array>

  constructor(contents: string) {
    this.#bytes = new GrowingArray<Uint8Array>(Uint8Array, `bytes of ${contents}`)
    this.#starts.push(0)
  }

  push(text: string): void {
    if (text.length > SHORT_TEXT || /[^\0-\x7f]/.test(text)) this.#bytes.append(Buffer.from(text))
    else for (let at = 0; at < text.length; at++) this.#bytes.push(text.charCodeAt(at))
    this.#starts.push(this.#bytes.length)
  }

  *finish(): Steps<Strings> {
    return { starts: yield* this.#starts.finish(), bytes: yield* this.#bytes.finish() }
  }
}

export function* packStrings(count: number, textAt: (index: number) => string): Steps<Strings> {
  const builder = new StringsBuilder('words')
  const pack = (from: number, to: number) => {
    for (let index = from; index < to; index++) builder.push(textAt(index))
  }
  yield* inSlices(count, pack, 2048)
  return yield* builder.finish()
}

/** Orders by code point. `<` compares UTF-16 units, which puts emoji before U+E000 to U+FFFF. */
export function compareCodePoints(a: string, b: string): number {
  let at = 0
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1)
}

/** Words in a line, with commas between them only if some are phrases. */
export function wordList(words: readonly string[]): string {
  return words.join(words.some((word) => word.includes(' ')) ? ', ' : ' ')
}
