import { realpath } from 'node:fs/promises'
import { resolve } from 'node:path'
import { CollapsarError } from '../index.js'
import { checkWritable } from '../store/files.js'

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
