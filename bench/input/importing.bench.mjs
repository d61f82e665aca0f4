// What `import 'collapsar'` loads, and what it would cost to load the other libraries too.

import { median, printHeader, printRow } from '../support/tables.mjs'
import { trial } from './support.mjs'

const TRIALS = 5
const ON_DEMAND = [
  '@orama/stemmers/english',
  '@uwdata/flechette',
  'chardet',
  'csv-parse',
  'csv-stringify/sync',
  'd3-scale',
  'd3-shape',
  'entities/decode',
  'fflate',
  'hyparquet',
  'hyparquet-compressors',
  'iconv-lite',
  'lz4js',
  'read-excel-file/universal',
  'stopword',
]

function milliseconds(names) {
  return Math.round(
    1000 * median(Array.from({ length: TRIALS }, () => trial('importing', { names }))),
  )
}

printHeader('Import', 'Time (ms)', 'Other packages loaded')
printRow("`import 'collapsar'`", milliseconds(['collapsar']), trial('packages').join(', '))
printRow(
  'With all that loads on demand',
  milliseconds(['collapsar', ...ON_DEMAND]),
  `${ON_DEMAND.length} more`,
)
