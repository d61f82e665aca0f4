// The one file format, for every kind of model and checkpoint. docs/file-format.md lays it out.

import { createHash } from 'node:crypto'
import { endianness } from 'node:os'
import * as v from 'valibot'
import { allocateShared, bytesOf, type NumberArray } from '../data/memory.js'
import { CollapsarError } from '../errors.js'
import {
  ARRAY_TYPES,
  type ArrayTypeName,
  BYTES_PER_SLICE,
  type Path,
  separateArrays,
  typeNameOf,
} from './content.js'

const FORMAT_VERSION = 1

// As in PNG, the first byte and the line ends show up a transfer that treated the file as text.
const MAGIC = Buffer.from('\x89CLPSR\r\n', 'latin1')
const PREAMBLE_BYTES = 16
const CHECKSUM_BYTES = 32
const LARGEST_HEADER = 1 << 28
const ALIGNMENT = 8

export interface StoredFile {
  role: 'model' | 'checkpoint'
  kind: string
  content: unknown
}

export interface ByteSource {
  /** For messages. */
  name: string
  size: number
  /** Fills `target` from `position` on. */
  read(target: Uint8Array, position: number): Promise<void>
}

const headerSchema = v.object({
  role: v.picklist(['model', 'checkpoint']),
  kind: v.string(),
  content: v.unknown(),
  arrays: v.array(
    v.object({
      path: v.array(v.union([v.string(), v.number()])),
      type: v.picklist(Object.keys(ARRAY_TYPES) as ArrayTypeName[]),
      length: v.pipe(v.number(), v.safeInteger(), v.minValue(0)),
    }),
  ),
})

function paddingAfter(bytes: number): number {
  return (ALIGNMENT - (bytes % ALIGNMENT)) % ALIGNMENT
}

function* slicesOf(array: NumberArray): Generator<Uint8Array> {
  for (let from = 0; from < array.byteLength; from += BYTES_PER_SLICE) {
    yield bytesOf(array, from, Math.min(from + BYTES_PER_SLICE, array.byteLength))
  }
}

function swapBytes(slice: Uint8Array, width: number): Uint8Array {
  for (let at = 0; at < slice.length; at += width) slice.subarray(at, at + width).reverse()
  return slice
}

const isBigEndian = endianness() === 'BE'

/** The file's size, and its bytes in pieces of a megabyte or less. */
export function encodeFile(file: StoredFile): { size: number; pieces: Iterable<Uint8Array> } {
  const { json, arrays } = separateArrays(file.content)
  const entries = arrays.map(({ path, array }) => ({
    path,
    type: typeNameOf(array),
    length: array.length,
  }))
  const header = Buffer.from(
    JSON.stringify({ role: file.role, kind: file.kind, content: json, arrays: entries }),
  )
  const preamble = Buffer.alloc(PREAMBLE_BYTES)
  MAGIC.copy(preamble)
  preamble.writeUInt32LE(FORMAT_VERSION, 8)
  preamble.writeUInt32LE(header.length, 12)
  const sections = [preamble, header, ...arrays.map(({ array }) => array)]

  function* pieces(): Generator<Uint8Array> {
    const hash = createHash('sha256')
    for (const section of sections) {
      for (const slice of [
        ...slicesOf(section),
        new Uint8Array(paddingAfter(section.byteLength)),
      ]) {
        const piece = isBigEndian ? swapBytes(slice.slice(), section.BYTES_PER_ELEMENT) : slice
        hash.update(piece)
        yield piece
      }
    }
    yield hash.digest()
  }
  return { size: fileSize(sections.map((section) => section.byteLength)), pieces: pieces() }
}

function fileSize(sectionBytes: number[]): number {
  return sectionBytes.reduce((size, bytes) => size + bytes + paddingAfter(bytes), CHECKSUM_BYTES)
}

export function damaged(name: string, problem: string): CollapsarError {
  return new CollapsarError('invalid-model-file', `${name} is damaged: ${problem}.`)
}

export async function decodeFile(source: ByteSource): Promise<StoredFile> {
  const hash = createHash('sha256')
  let position = 0
  async function readSection<T extends NumberArray>(section: T): Promise<T> {
    for (const slice of [...slicesOf(section), new Uint8Array(paddingAfter(section.byteLength))]) {
      await source.read(slice, position)
      position += slice.length
      hash.update(slice)
      if (isBigEndian) swapBytes(slice, section.BYTES_PER_ELEMENT)
    }
    return section
  }

  await checkMagic(source)
  const headerBytes = checkPreamble(source, await readSection(Buffer.alloc(PREAMBLE_BYTES)))
  const header = parseHeader(source.name, await readSection(Buffer.alloc(headerBytes)))
  const arrayBytes = header.arrays.map(
    ({ type, length }) => length * ARRAY_TYPES[type].BYTES_PER_ELEMENT,
  )
  const expected = fileSize([PREAMBLE_BYTES, headerBytes, ...arrayBytes])
  if (source.size < expected) throw truncated(source, expected)
  if (source.size > expected) throw damaged(source.name, 'it is longer than its header says')

  for (const { path, type, length } of header.arrays) {
    const array = await readSection(allocateShared<NumberArray>(ARRAY_TYPES[type], length))
    if (!placeArray(header, ['content', ...path], array)) {
      throw damaged(source.name, 'its header lists an array that has no place')
    }
  }
  const checksum = Buffer.alloc(CHECKSUM_BYTES)
  await source.read(checksum, position)
  if (!checksum.equals(hash.digest())) throw damaged(source.name, 'its checksum does not match')
  return { role: header.role, kind: header.kind, content: header.content }
}

async function checkMagic(source: ByteSource): Promise<void> {
  const start = Buffer.alloc(Math.min(source.size, MAGIC.length))
  await source.read(start, 0)
  if (start.length === 0 || !start.equals(MAGIC.subarray(0, start.length))) {
    const problem = start.length === 0 ? 'is empty, so it is not' : 'is not'
    throw new CollapsarError('invalid-model-file', `${source.name} ${problem} a Collapsar file.`)
  }
  if (source.size < PREAMBLE_BYTES) throw truncated(source, PREAMBLE_BYTES)
}

/** Gives the header's length. */
function checkPreamble(source: ByteSource, preamble: Buffer): number {
  const version = preamble.readUInt32LE(8)
  if (version !== FORMAT_VERSION) {
    const message = `${source.name} has format version ${version}, and this Collapsar reads version ${FORMAT_VERSION}. Upgrade Collapsar.`
    throw new CollapsarError('unsupported-version', message)
  }
  const headerBytes = preamble.readUInt32LE(12)
  const least = fileSize([PREAMBLE_BYTES, headerBytes])
  if (source.size < least) throw truncated(source, least)
  if (headerBytes > LARGEST_HEADER) throw damaged(source.name, 'its header is too long')
  return headerBytes
}

function truncated({ name, size }: ByteSource, expected: number): CollapsarError {
  const message = `${name} is truncated: it has ${size} bytes and needs at least ${expected}.`
  return new CollapsarError('invalid-model-file', message)
}

function parseHeader(name: string, bytes: Buffer) {
  try {
    return v.parse(headerSchema, JSON.parse(bytes.toString()))
  } catch {
    throw damaged(name, 'its header is unreadable')
  }
}

/** Replaces a null with its array. Only own properties are followed, so no prototype is reached. */
function placeArray(tree: unknown, path: Path, array: NumberArray): boolean {
  let node = tree
  for (const [depth, key] of path.entries()) {
    const isBranch = typeof node === 'object' && node !== null && !ArrayBuffer.isView(node)
    if (!isBranch || !Object.hasOwn(node as object, key)) return false
    const branch = node as Record<string | number, unknown>
    if (depth === path.length - 1 && branch[key] === null) {
      branch[key] = array
      return true
    }
    node = branch[key]
  }
  return false
}
