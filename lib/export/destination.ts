// Where an export goes: into a string, or piece by piece into a file.

import { constants } from 'node:buffer'
import { Pacer } from '../data/steps.js'
import { CollapsarError } from '../errors.js'
import { writeWholeFile } from '../store/writing.js'

export interface ToFile {
  /** Write this file, in place of giving a string. If that fails, an old file is left whole. */
  path: string | URL
}

const BATCH_LENGTH = 1 << 16

async function* paced(pieces: Iterable<string>): AsyncGenerator<string> {
  const pacer = new Pacer()
  let batch = ''
  for (const piece of pieces) {
    batch += piece
    if (pacer.due) await pacer.pause()
    if (batch.length < BATCH_LENGTH) continue
    yield batch
    batch = ''
  }
  yield batch
}

export async function deliver(
  pieces: Iterable<string>,
  path?: string,
): Promise<string | undefined> {
  if (path !== undefined) {
    await writeWholeFile(path, paced(pieces))
    return undefined
  }
  let whole = ''
  for await (const batch of paced(pieces)) {
    if (whole.length + batch.length > constants.MAX_STRING_LENGTH) {
      const message = 'The export is longer than a string can be. Give the option "path".'
      throw new CollapsarError('too-large', message)
    }
    whole += batch
  }
  return whole
}
