// Which files a list of paths stands for, and the format of each.

import { readdir, realpath, stat } from 'node:fs/promises'
import { basename, extname, join } from 'node:path'
import { compareCodePoints } from '../data/strings.js'
import { CollapsarError, counted, fileError, type Warning } from '../errors.js'
import { type CorpusFormat, FORMATS } from './read-options.js'
import { STANDARD_INPUT } from './text-stream.js'

export interface CorpusFile {
  path: string
  format: CorpusFormat
  /** The id of a file that is one document. */
  name: string
}

const FORMAT_BY_EXTENSION = new Map<string, CorpusFormat>([
  ['', 'text'],
  ['.txt', 'text'],
  ['.text', 'text'],
  ['.md', 'text'],
  ['.markdown', 'text'],
  ['.rst', 'text'],
  ['.jsonl', 'jsonl'],
  ['.ndjson', 'jsonl'],
  ['.csv', 'csv'],
  ['.tsv', 'tsv'],
  ['.uci', 'uci'],
  ['.dat', 'lda-c'],
  ['.ldac', 'lda-c'],
  ['.lda-c', 'lda-c'],
])

function formatFromName(path: string): CorpusFormat | undefined {
  const name = basename(path).toLowerCase().replace(/\.gz$/, '')
  return name.startsWith('docword') ? 'uci' : FORMAT_BY_EXTENSION.get(extname(name))
}

/** Paths from `folder` to its visible files, in an order that is the same on every system. */
async function filesUnder(folder: string, visited = new Set<string>()): Promise<string[]> {
  const real = await realpath(folder)
  if (visited.has(real)) return []
  visited.add(real)
  const entries = await readdir(folder, { withFileTypes: true })
  const names: string[] = []
  for (const entry of entries.sort((a, b) => compareCodePoints(a.name, b.name))) {
    if (entry.name.startsWith('.')) continue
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
    .map((name) => ({ path: join(folder, name), format, name }))
}

function describeFile(path: string, given: CorpusFormat | undefined, isAlone: boolean): CorpusFile {
  const format = given ?? formatFromName(path)
  if (format === undefined) {
    const message = `Cannot tell the format of ${path} from its name. Set "format" to one of ${FORMATS.join(', ')}.`
    throw new CollapsarError('invalid-option', message)
  }
  // A corpus of one document is of no use, so a text file on its own has one a line.
  return { path, format: format === 'text' && isAlone && !given ? 'lines' : format, name: path }
}

export async function listCorpusFiles(
  paths: string[],
  format: CorpusFormat | undefined,
  warnings: Warning[],
): Promise<CorpusFile[]> {
  const lists: CorpusFile[][] = []
  for (const path of paths) {
    try {
      const isFolder = path !== STANDARD_INPUT && (await stat(path)).isDirectory()
      lists.push(
        isFolder
          ? await listFolder(path, format, warnings)
          : [describeFile(path, format, paths.length === 1)],
      )
    } catch (error) {
      throw fileError('read', (error as { path?: string }).path ?? path, error)
    }
  }
  return lists.flat()
}
