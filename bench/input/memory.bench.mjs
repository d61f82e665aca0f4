// Peak memory in reading 1 GB of JSON Lines made of the BBC articles, over and over. In the second
// file most of the bytes are in a field that is not read, so it has as much text but fewer tokens.

import { closeSync, openSync, writeFileSync } from 'node:fs'
import { printHeader, printRow } from '../support/tables.mjs'
import { bbcArticles, scratchFile, trial } from './support.mjs'

const FILE_BYTES = 1e9

const path = scratchFile('large.jsonl')
const megabytes = (bytes) => Math.round(bytes / 1e6).toLocaleString('en-US')

function writeRepeated(records) {
  const block = Buffer.from(records.map((record) => `${JSON.stringify(record)}\n`).join(''))
  const file = openSync(path, 'w')
  let size = 0
  for (; size < FILE_BYTES; size += block.length) writeFileSync(file, block)
  closeSync(file)
  return size
}

const articles = bbcArticles()
printHeader(
  'Text in the file',
  'File (MB)',
  'Tokens (millions)',
  'Peak growth (MB)',
  'Bytes a token',
  'Time (s)',
)
for (const [name, records] of [
  ['All read', articles],
  ['A fifth read', articles.map((article) => ({ ...article, unread: article.text.repeat(4) }))],
]) {
  const size = writeRepeated(records)
  const { tokens, growth, seconds } = trial('memory', { path })
  printRow(
    name,
    megabytes(size),
    (tokens / 1e6).toFixed(1),
    megabytes(growth),
    (growth / tokens).toFixed(1),
    seconds.toFixed(1),
  )
}
