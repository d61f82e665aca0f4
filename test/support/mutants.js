import { readFileSync, symlinkSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join, posix } from 'node:path'
import { pathToFileURL } from 'node:url'
import { folderWith, root } from './files.js'

const urlOf = (path) => new URL(`../../dist/${path}`, import.meta.url)

/** Writes a changed copy of a module of the build, and gives the copy's path. */
function changedCopy(path, from, to) {
  const url = urlOf(path)
  const source = readFileSync(url, 'utf8')
  if (!source.includes(from)) throw new Error(`${path} no longer contains ${from}`)
  const changed = source
    .replaceAll(from, to)
    .replaceAll(/from '(\.[^']+)'/g, (_, target) => `from '${new URL(target, url)}'`)
  const at = folderWith({ 'mutant.mjs': changed })
  symlinkSync(join(root, 'node_modules'), at('node_modules'), 'junction')
  return at('mutant.mjs')
}

/** A module of the build with a bug planted in it: `from` replaced by `to`. */
export function mutant(path, from, to) {
  return createRequire(urlOf(path))(changedCopy(path, from, to))
}

/** A module of the build with a bug planted in one that it imports as `specifier`. */
export function mutantBeneath(path, specifier, from, to) {
  const copy = changedCopy(posix.join(posix.dirname(path), specifier), from, to)
  return mutant(path, `'${specifier}'`, `'${pathToFileURL(copy)}'`)
}
