import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { folderWith } from './files.js'

/** A module of the build with a bug planted in it: `from` replaced by `to`. */
export function mutant(path, from, to) {
  const url = new URL(`../../dist/${path}`, import.meta.url)
  const source = readFileSync(url, 'utf8')
  if (!source.includes(from)) throw new Error(`${path} no longer contains ${from}`)
  const changed = source
    .replaceAll(from, to)
    .replaceAll(/from '(\.[^']+)'/g, (_, target) => `from '${new URL(target, url)}'`)
  return createRequire(url)(folderWith({ 'mutant.mjs': changed })('mutant.mjs'))
}
