// Imports point down the layers of docs/architecture.md, and never in a ring.

import { readdirSync, readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { root } from '../support/files.js'

const FAMILIES = ['topics', 'regression', 'sequences', 'pcg']

/** From the top. Those in one layer do not import each other. */
const LAYERS = [
  ['cli'],
  ['index', 'worker'],
  ['load-model'],
  ['registry', 'report', 'export'],
  ['models', 'input'],
  FAMILIES,
  ['run', 'diagnostics'],
  ['store'],
  ['data'],
  ['kernels', 'mpi'],
  ['numeric', 'options', 'package-files'],
  ['errors'],
]

/** The command gets its models from the public surface, as a user would. These only help it to print and write. */
const FOR_THE_COMMAND =
  /^(index|errors|cli\/.*|.*\/lines|diagnostics\/text-table|store\/writing|mpi\/together|data\/(languages|strings|table-dates))\.js$/

const partOf = (file) => file.split(/[/.]/)[0]
const layerOf = (file) => LAYERS.findIndex((layer) => layer.includes(partOf(file)))

function isAllowed(from, to) {
  if (partOf(from) === 'cli') return FOR_THE_COMMAND.test(to)
  return layerOf(from) >= 0 && (partOf(from) === partOf(to) || layerOf(to) > layerOf(from))
}

/** Each file of a folder, with the files that it imports. */
function importsIn(folder, ending) {
  const files = readdirSync(join(root, folder), { recursive: true })
    .map((file) => file.replaceAll('\\', '/'))
    .filter((file) => file.endsWith(ending))
  const importsOf = (file) =>
    ts
      .preProcessFile(readFileSync(join(root, folder, file), 'utf8'))
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => posix.join(posix.dirname(file), fileName))
  return new Map(files.map((file) => [file, importsOf(file)]))
}

test('every import in lib/ points down', () => {
  const pairs = [...importsIn('lib', '.ts')].flatMap(([from, all]) => all.map((to) => [from, to]))
  expect(pairs.length).toBeGreaterThan(1000)
  expect(pairs.filter(([from, to]) => !isAllowed(from, to))).toEqual([])
})

test.each([
  ['numeric/random.ts', 'data/memory.js'],
  ['topics/lda/fit.ts', 'regression/design.js'],
  ['cli/topics.ts', 'topics/lda/fit.js'],
  ['unlisted/file.ts', 'errors.js'],
])('the check refuses %s importing %s', (from, to) => {
  expect(isAllowed(from, to)).toBe(false)
})

test('no modules import each other in a ring when they run', () => {
  const imports = importsIn('dist', '.js')
  let before
  do {
    before = imports.size
    for (const [file, all] of imports) if (!all.some((to) => imports.has(to))) imports.delete(file)
  } while (imports.size < before)
  expect([...imports.keys()]).toEqual([])
})

test('native code includes only what is below it, and only the binding knows Node-API', () => {
  const order = ['binding', 'kernels', 'numeric', 'parallel']
  const sources = readdirSync(join(root, 'native'), { recursive: true }).filter((file) =>
    /\.(h|cpp)$/.test(file),
  )
  const upward = sources.flatMap((file) => {
    const text = readFileSync(join(root, 'native', file), 'utf8').replace(
      /<(napi|node_api)\.h>/,
      '"binding/',
    )
    const own = order.indexOf(file.split(/[\\/]/)[0])
    return [...text.matchAll(/#include "(\w+)\//g)]
      .filter(([, folder]) => order.indexOf(folder) < own)
      .map(([line]) => `${file}: ${line}`)
  })
  expect(upward).toEqual([])
})
