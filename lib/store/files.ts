// Moves encoded files to and from the disk and memory.

import { open } from 'node:fs/promises'
import { allocate } from '../data/memory.js'
import { Pacer } from '../data/steps.js'
import { fileError } from '../errors.js'
import { filePath, parseArgument } from '../options.js'
import { damaged, decodeFile, encodeFile, type StoredFile } from './format.js'
import { writeWholeFile } from './writing.js'

export function writeStoredFile(path: string, file: StoredFile): Promise<void> {
  return writeWholeFile(path, encodeFile(file).pieces)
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
