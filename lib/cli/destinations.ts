// The files that a command writes.

import { mkdtemp, realpath } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { basename, join, resolve } from 'node:path'
import { messageOf } from '../errors.js'
import { CollapsarError, type Model } from '../index.js'
import { checkWritable } from '../store/writing.js'

const placeOf = (path: string) => realpath(path).catch(() => resolve(path))

/** Finds a bad place to write before any work is done. `files` has each flag's path, if it was given. */
export async function checkDestinations(
  files: Record<string, string | undefined>,
  inputs: (string | undefined)[],
): Promise<void> {
  const uses = new Map<string, string>()
  for (const path of inputs)
    if (path !== undefined) uses.set(await placeOf(path), 'this command reads')
  for (const [flag, path] of Object.entries(files)) {
    if (path === undefined) continue
    const use = uses.get(await placeOf(path))
    if (use)
      throw new CollapsarError('invalid-option', `${flag} would overwrite ${path}, which ${use}.`)
    uses.set(await placeOf(path), `${flag} writes`)
    await checkWritable(path)
  }
}

/** The disk may have filled during a long fit. The model then goes to the temporary folder. */
export async function saveOrRescue(model: Model, path: string, documents: boolean): Promise<void> {
  try {
    await model.save(path, { documents })
  } catch (cause) {
    let spare: string
    try {
      spare = join(await mkdtemp(join(tmpdir(), 'collapsar-')), basename(path))
      await model.save(spare, { documents })
    } catch {
      throw cause
    }
    const message = `${messageOf(cause)} The model was saved as ${spare} instead.`
    throw new CollapsarError('file-error', message, { cause })
  }
}
