// Where the package's own files are: the addons, and the workers' entry.

import { existsSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

/**
 * The path of a file, which may not exist. Electron keeps what it must not pack beside its asar,
 * and that copy comes first. A bundle has no such files, and any near it are not ours.
 */
export function packageFile(name: string): string | undefined {
  if (!import.meta.url?.endsWith('/dist/package-files.js')) return undefined
  const path = fileURLToPath(new URL(`../${name}`, import.meta.url))
  const unpacked = path.replace(/\.asar(?=[\\/])/, '.asar.unpacked')
  return existsSync(unpacked) ? unpacked : path
}
