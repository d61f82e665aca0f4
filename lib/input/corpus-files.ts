// Which files a list of paths stands for, and the format of each.

import { readdir, realpath, stat } from 'node:fs/promises'
import { join, posix } from 'node:path'
import { compareCodePoints } from '../data/strings.js'
import { counted, fileError, type Warning } from '../errors.js'
import { formatFromName } from './formats.js'
import { nameOf, type Origin } from './input.js'
import { type CorpusFormat, FORMATS } from './read-options.js'

export interface CorpusFile {
  origin: Origin
  /** Absent where the content has a say. */
  format?: CorpusFormat
  /** The id of a file that is one document. */
  name: string
  /** The subfolder, which labels the documents that have no label of their own. */
  label?: string
}

// What Windows, macOS and Office leave in folders.
const CLUTTER = /^(\.|~\$|__MACOSX$|thumbs\.db$|desktop\.ini$)/i

/** Paths from `folder` to its visible files, in an order that is the same on every system. */
export async function filesUnder(folder: string, visited = new Set<string>()): Promise<string[]> {
  const real = await realpath(folder)
  if (visited.has(real)) return []
  visited.add(real)
  const entries = await readdir(folder, { withFileTypes: true })
  const names: string[] = []
  for (const entry of entries.sort((a, b) => compareCodePoints(a.name, b.name))) {
    if (CLUTTER.test(entry.name)) continue
    const path = join(folder, entry.name)
    const found = entry.isSymbolicLink() ? await stat(path) : entry
    if (found.isFile()) names.push(entry.name)
    if (!found.isDirectory()) continue
    for (const name of await filesUnder(path, visited)) names.push(`${entry.name}/${name}`)
  }
  return names
}

/** A folder's files of its commonest format, so that a stray README or index is not a document. */
async function listFolder(
  folder: string,
  given: CorpusFormat | undefined,
  warnings: Warning[],
): Promise<CorpusFile[]> {
  const names = await filesUnder(folder)
  const formats = names.map((name) => given ?? formatFromName(name))
  const tally = (format: CorpusFormat) => formats.filter((found) => found === format).length
  // In a tie the data file wins over the vocabulary or notes beside it.
  const format = FORMATS.reduce((best, other) => (tally(other) >= tally(best) ? other : best))
  const skipped = names.filter((_, at) => formats[at] !== format)
  if (skipped.length > 0) {
    const examples = `${skipped.slice(0, 3).join(', ')}${skipped.length > 3 ? ', …' : ''}`
    const message = `${counted(skipped.length, 'file')} in ${folder} had another format and went unread (${examples}).`
    warnings.push({ code: 'skipped-files', message })
  }
  return names
    .filter((_, at) => formats[at] === format)
    .map((name) => ({
      origin: join(folder, name),
      format: format === 'text' ? format : given,
      name,
      label: name.includes('/') ? posix.dirname(name).normalize('NFC') : undefined,
    }))
}

export async function listCorpusFiles(
  origins: Origin[],
  given: CorpusFormat | undefined,
  warnings: Warning[],
): Promise<CorpusFile[]> {
  const lists: CorpusFile[][] = []
  for (const origin of origins) {
    const name = nameOf(origin)
    try {
      if (typeof origin === 'string' && (await stat(origin)).isDirectory()) {
        lists.push(await listFolder(origin, given, warnings))
        continue
      }
    } catch (error) {
      throw fileError('read', (error as { path?: string }).path ?? name, error)
    }
    const isOneOfMany = origins.length > 1 && origin === name && formatFromName(name) === 'text'
    lists.push([{ origin, name, format: given ?? (isOneOfMany ? 'text' : undefined) }])
  }
  return lists.flat()
}
