// Writes a file whole or not at all.

import { randomBytes } from 'node:crypto'
import { open, opendir, realpath, rename, rm, stat } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { fileError, systemCode } from '../errors.js'

const DRAFT_NAME = /^\.collapsar-[0-9a-f]{12}\.tmp$/
const ABANDONED_AFTER_MS = 60 * 60 * 1000
// A full disk still takes an empty file, and some file systems keep a small one in its inode.
const PROBE_BYTES = 4096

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

/** A process that is killed in mid-write leaves its draft, which would take up the disk for good. */
async function removeAbandonedDrafts(folder: string): Promise<void> {
  for await (const { name } of await opendir(folder)) {
    if (!DRAFT_NAME.test(name)) continue
    const { mtimeMs } = await stat(join(folder, name))
    if (Date.now() - mtimeMs > ABANDONED_AFTER_MS) await rm(join(folder, name))
  }
}

/** Fails as a later write would, so that a long fit does not find out at its end. */
export async function checkWritable(path: string): Promise<void> {
  await removeAbandonedDrafts(dirname(path)).catch(() => {})
  await withDraft(path, [randomBytes(PROBE_BYTES)], async () => {})
}
