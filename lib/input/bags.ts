// Documents from bags of numbered words: the UCI and LDA-C formats.

import { existsSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import type { TokenDocument } from '../data/documents.js'
import { MOST_ITEMS, requireMemory } from '../data/memory.js'
import { counted, describe } from '../errors.js'
import { openBytes } from './bytes.js'
import { decodeText, type Text } from './decoding.js'
import { Input } from './input.js'
import { type Line, linesOf } from './lines.js'
import type { CheckedReadOptions } from './read-options.js'

const BYTES_PER_DOCUMENT = 64

/** docword.kos.txt has vocab.kos.txt, and ap.dat has ap.vocab.txt, ap.vocab or vocab.txt. */
export function vocabularyPaths(path: string): string[] {
  const name = basename(path).replace(/\.gz$/i, '')
  const stem = name.replace(/\.[^.]*$/, '')
  const names = name.startsWith('docword')
    ? [name.replace('docword', 'vocab')]
    : [`${stem}.vocab.txt`, `${stem}.vocab`, `${name}.vocab`, 'vocab.txt']
  return names
    .flatMap((candidate) => [candidate, `${candidate}.gz`])
    .map((candidate) => join(dirname(path), candidate))
}

type WordLookup = (id: number, line: Line) => string

/** Without a file of words, each word is named by its number. */
async function openVocabulary(
  input: Input,
  options: CheckedReadOptions,
  firstId: number,
): Promise<WordLookup> {
  const file =
    options.vocabulary ?? (input.path ? vocabularyPaths(input.path).find(existsSync) : undefined)
  if (file === undefined) return String
  const words: string[] = []
  const list = new Input(file, { encoding: options.encoding }, input.warnings)
  for await (const lines of linesOf(list, decodeText(list, await openBytes(list)))) {
    for (const { text } of lines) words.push(text.trim())
  }
  return (id, line) => {
    const word = words[id - firstId]
    if (word) return word
    throw input.malformed(
      line.number,
      `word ${id} is not in ${file}, which has ${counted(words.length, 'line')}`,
    )
  }
}

function wholeNumberIn(
  input: Input,
  line: Line,
  text: string,
  name: string,
  least: number,
  most: number,
): number {
  const value = /^\d+(\.0*)?$/.test(text) ? Number(text) : NaN
  if (value >= least && value <= most) return value
  throw input.malformed(
    line.number,
    `${name} must be a whole number from ${least} to ${most}, but is ${describe(text)}`,
  )
}

function fieldsOf(line: Line): string[] {
  return line.text.match(/\S+/g) ?? []
}

function emptyBag() {
  return { tokens: [] as string[], counts: [] as number[] }
}

const UCI_HEADER = ['the number of documents', 'the number of words', 'the number of entries']

/** Three header lines, then "document word count" with ids from 1, in order of document. */
export async function* readUci(
  input: Input,
  text: Text,
  options: CheckedReadOptions,
): AsyncGenerator<TokenDocument[]> {
  const wordOf = await openVocabulary(input, options, 1)
  const header: number[] = []
  let bag = emptyBag()
  let id = 1
  let entries = 0
  let tokens = 0
  for await (const lines of linesOf(input, text)) {
    for (const line of lines) {
      const fields = fieldsOf(line)
      if (fields.length === 0) continue
      if (header.length < UCI_HEADER.length) {
        header.push(
          wholeNumberIn(input, line, line.text.trim(), UCI_HEADER[header.length], 0, MOST_ITEMS),
        )
        requireMemory(
          header[0] * BYTES_PER_DOCUMENT,
          `${input.name}, with ${counted(header[0], 'document')},`,
          'Check its first line.',
        )
        continue
      }
      if (fields.length !== 3) {
        throw input.malformed(
          line.number,
          `expected "document word count", but found ${describe(line.text)}`,
        )
      }
      const document = wholeNumberIn(input, line, fields[0], 'the document', 1, header[0])
      if (document < id) {
        throw input.malformed(
          line.number,
          `document ${document} follows document ${id}. Sort the entries by document`,
        )
      }
      for (; id < document; id++, bag = emptyBag()) yield [{ id, ...bag }]
      const count = wholeNumberIn(input, line, fields[2], 'the count', 0, MOST_ITEMS - tokens)
      bag.tokens.push(wordOf(wholeNumberIn(input, line, fields[1], 'the word', 1, header[1]), line))
      bag.counts.push(count)
      tokens += count
      entries++
    }
  }
  if (header.length < UCI_HEADER.length)
    throw input.malformed(header.length + 1, `${UCI_HEADER[header.length]} is missing`)
  if (entries !== header[2]) {
    throw input.malformed(
      3,
      `the header promises ${header[2]} entries, but the file has ${entries}`,
    )
  }
  for (; id <= header[0]; id++, bag = emptyBag()) yield [{ id, ...bag }]
}

/** One document a line: the number of entries, then "word:count" for each, with ids from 0. */
export async function* readLdaC(
  input: Input,
  text: Text,
  options: CheckedReadOptions,
): AsyncGenerator<TokenDocument[]> {
  const wordOf = await openVocabulary(input, options, 0)
  let tokens = 0
  for await (const lines of linesOf(input, text)) {
    for (const line of lines) {
      const [first, ...entries] = fieldsOf(line)
      if (first === undefined) continue
      const promised = wholeNumberIn(input, line, first, 'the number of entries', 0, MOST_ITEMS)
      if (promised !== entries.length) {
        throw input.malformed(
          line.number,
          `the line promises ${promised} entries, but has ${entries.length}`,
        )
      }
      const bag = emptyBag()
      for (const entry of entries) {
        const parts = entry.split(':')
        if (parts.length !== 2)
          throw input.malformed(line.number, `expected "word:count", but found ${describe(entry)}`)
        const count = wholeNumberIn(input, line, parts[1], 'the count', 0, MOST_ITEMS - tokens)
        bag.tokens.push(
          wordOf(wholeNumberIn(input, line, parts[0], 'the word', 0, MOST_ITEMS), line),
        )
        bag.counts.push(count)
        tokens += count
      }
      yield [bag]
    }
  }
}
