// Moves encoded files to and from the disk and memory.

import { randomBytes } from 'node:crypto'
import { open, realpath, rename, rm, stat } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { allocate } from '../data/memory.js'
import { Pacer } from '../data/steps.js'
import { fileError, systemCode } from '../errors.js'
import { filePath, parseArgument } from '../options.js'
import { damaged, decodeFile, encodeFile, type StoredFile } from './format.js'

type Pieces = Iterable<Uint8Array | string> | AsyncIterable<string>

/** Where a path leads, through any link, and the permissions of a file that is already there. */
async function destination(path: string): Promise<{ target: string; mode?: number }> {
  try {
    const target = await realpath(path)
    const found = await stat(target)
    if (!found.isFile())
      throw new Error(found.isDirectory() ? 'it is a folder' : 'it is not a regular file')
    return { target, mode: found.mode }
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return { target: path }
    throw error
  }
}

/** Writes a draft beside `path`, hands it to `finish`, and leaves no draft behind. */
async function withDraft(
  path: string,
  pieces: Pieces,
  finish: (draft: string, target: string) => Promise<void>,
): Promise<void> {
  let draft: string | undefined
  try {
    const { target, mode } = await destination(path)
    draft = join(dirname(target), `.collapsar-${randomBytes(6).toString('hex')}.tmp`)
    const handle = await open(draft, 'wx', mode)
    try {
      for await (const piece of pieces) await handle.appendFile(piece)
      await handle.sync()
    } finally {
      await handle.close()
    }
    await finish(draft, target)
  } catch (error) {
    throw fileError('write', path, error)
  } finally {
    if (draft) await rm(draft, { force: true }).catch(() => {})
  }
}

/** Atomic: whatever happens, `path` holds the whole old file or the whole new one. */
export function writeWholeFile(path: string, pieces: Pieces): Promise<void> {
  return withDraft(path, pieces, rename)
}

export function writeStoredFile(path: string, file: StoredFile): Promise<void> {
  return writeWholeFile(path, encodeFile(file).pieces)
}

/** Fails as a later write would, so that a long fit does not find out at its end. */
export function checkWritable(path: string): Promise<void> {
  return withDraft(path, [], async () => {})
}

export async function storedFileToBytes(file: StoredFile): Promise<Uint8Array> {
  const { size, pieces } = encodeFile(file)
  const bytes = allocate(Uint8Array, size)
  const pacer = new Pacer()
  let position = 0
  for (const piece of pieces) {
    bytes.set(piece, position)
    position += piece.length
    if (pacer.due) await pacer.pause()
  }
  return bytes
}

export async function readStoredFile(path: string): Promise<StoredFile> {
  try {
    const handle = await open(path)
    const read = async (target: Uint8Array, position: number) => {
      for (let done = 0; done < target.length; ) {
        const { bytesRead } = await handle.read(target, done, target.length - done, position + done)
        if (bytesRead === 0) throw damaged(path, 'it shrank while it was being read')
        done += bytesRead
      }
    }
    try {
      return await decodeFile({ name: path, size: (await handle.stat()).size, read })
    } finally {
      await handle.close()
    }
  } catch (error) {
    throw fileError('read', path, error)
  }
}

export function storedFileFromBytes(name: string, bytes: Uint8Array): Promise<StoredFile> {
  const pacer = new Pacer()
  const read = async (target: Uint8Array, position: number) => {
    target.set(bytes.subarray(position, position + target.length))
    if (pacer.due) await pacer.pause()
  }
  return decodeFile({ name, size: bytes.length, read })
}

/** A caller's first argument: a path, or a file's bytes. `name` is for messages. */
export async function readFileOrBytes(
  caller: string,
  source: unknown,
): Promise<{ name: string; file: StoredFile }> {
  const bytes = source instanceof ArrayBuffer ? new Uint8Array(source) : source
  if (bytes instanceof Uint8Array) {
    const name = 'The array of bytes'
    return { name, file: await storedFileFromBytes(name, bytes) }
  }
  const name = parseArgument(caller, 'the first argument, unless it is bytes,', filePath, source)
  return { name, file: await readStoredFile(name) }
}
