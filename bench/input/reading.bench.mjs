// Reading and tokenizing the BBC articles, beside their default fit. Each trial is a new process,
// so both times include loading libraries, compiling and starting threads.

import { writeFileSync } from 'node:fs'
import { stringify } from 'csv-stringify/sync'
import { median, printHeader, printRow, times } from '../support/tables.mjs'
import { bbcArticles, bbcPath, scratchFile, trial } from './support.mjs'

const TRIALS = 3

const csvPath = scratchFile('bbc.csv')
writeFileSync(csvPath, stringify(bbcArticles(), { header: true }))

printHeader('BBC articles', 'Read (s)', 'Default fit (s)', 'Read ÷ fit')
for (const [name, path, options] of [
  ['Gzipped JSON Lines', bbcPath],
  ['CSV', csvPath],
  ['With stemming and phrases', bbcPath, { stem: true, phrases: true }],
]) {
  const results = Array.from({ length: TRIALS }, () => trial('readAndFit', { path, options }))
  const [read, fit] = ['read', 'fit'].map((step) => median(results.map((result) => result[step])))
  printRow(name, read.toFixed(2), fit.toFixed(2), times(read / fit))
}
