// One small table, and the forms in which people save it. Each must read as the clean file does.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import iconv from 'iconv-lite'
import { root } from './files.js'

export const HEADER = ['id', 'date', 'city', 'price', 'count', 'note']

const ROWS = [
  ['001', '2020-01-15', 'Zürich', '1234.5', '3', 'Rain fell, then more rain fell'],
  ['002', '2020-02-03', 'Köln', '-12.25', '4000', 'A café opened by the river'],
  ['003', '2020-03-29', 'São Paulo', '', '0', ''],
]

export const SHOPS = ROWS.map(([id, date, city, price, count, note]) => ({
  id,
  date: new Date(`${date}T00:00Z`),
  city,
  price: price === '' ? null : Number(price),
  count: Number(count),
  note: note || null,
}))

/** The table as delimited text, with any columns replaced. */
export function shopsCsv({ delimiter = ',', header = HEADER, ...columns } = {}) {
  const rows = ROWS.map((row, at) =>
    HEADER.map((name, column) => columns[name]?.[at] ?? row[column]),
  )
  const quoted = (cell) => (cell.includes(delimiter.trim() || '\t') ? `"${cell}"` : cell)
  return [header, ...rows].map((cells) => `${cells.map(quoted).join(delimiter)}\n`).join('')
}

export const fixture = (name) => readFileSync(join(root, 'test/fixtures/input', name))

const clean = shopsCsv()
const eachLine = (change) => clean.trimEnd().split('\n').map(change).join('\n')
const records = SHOPS.map((shop) => ({ ...shop, date: shop.date.toISOString().slice(0, 10) }))
const byColumn = (wrap) =>
  JSON.stringify(
    Object.fromEntries(HEADER.map((name) => [name, wrap(records.map((record) => record[name]))])),
  )
const dates = (...date) => shopsCsv({ date })

/** Name, content, and the file's extension where it is not csv. */
export const FORMS = [
  ['the clean file', clean],
  ['UTF-8 with a mark', `\ufeff${clean}`],
  ...['utf-16le', 'utf-16be', 'utf-32le'].map((name) => [
    name,
    iconv.encode(`\ufeff${clean}`, name),
  ]),
  ['UTF-16 without a mark', iconv.encode(clean, 'utf-16le')],
  ['windows-1252', iconv.encode(clean, 'windows-1252')],
  ['decomposed accents', clean.normalize('NFD')],
  ['semicolons', shopsCsv({ delimiter: ';' })],
  ['tabs', shopsCsv({ delimiter: '\t' }), 'tsv'],
  ['bars', shopsCsv({ delimiter: '|' })],
  [
    "Excel's Unicode text",
    iconv.encode(`\ufeff${shopsCsv({ delimiter: '\t' })}`, 'utf-16le'),
    'txt',
  ],
  ['a space after each comma', shopsCsv({ delimiter: ', ' })],
  ['a line that names the delimiter', `sep=;\n${shopsCsv({ delimiter: ';' })}`],
  ['decimal commas', shopsCsv({ delimiter: ';', price: ['1234,5', '-12,25'] })],
  ['thousands commas', shopsCsv({ price: ['1,234.5'], count: ['3', '4,000'] })],
  [
    'thousands points',
    shopsCsv({ delimiter: ';', price: ['1.234,5', '-12,25'], count: ['3', '4.000'] }),
  ],
  [
    'thousands spaces',
    shopsCsv({ delimiter: ';', price: ['1\u202f234,5', '−12,25'], count: ['3', '4\xa0000'] }),
  ],
  ['an account book', shopsCsv({ price: ['$1,234.50', '($12.25)'] })],
  ['exponents', shopsCsv({ price: ['1.2345E+03', '-1.225e1'] })],
  ['counts with a point', shopsCsv({ count: ['3.0', '4000.0', '0.0'] })],
  ['CRLF', clean.replaceAll('\n', '\r\n')],
  ['CR', clean.replaceAll('\n', '\r')],
  ['mixed line ends, and none at the end', clean.replace('\n', '\r\n').trimEnd()],
  ['a title', `Shops in 2020\n\n${clean}`],
  ['a title padded with commas', `Shops in 2020,,,,,\n,,,,,\n${clean}`],
  ['a title as wide as the table', `Shops, by id, day, city, price, count\n\n${clean}`],
  ['comments', `# a, b, c, d, e, f\n# 2020\n${clean}`],
  ['NUL padding', shopsCsv({ count: ['3\0\0'] })],
  ['notes above the header', `Exported,2020-04-01\nSource,Survey\n${clean}`],
  ['names of groups above the header', `Where,,,How much,,\n${clean}`],
  ['empty rows', `\n${clean.replace('\n002', '\n\n  \n,,,,,\n002')},,,,,\n\n`],
  ['an empty last column', eachLine((line) => `${line},`)],
  ["pandas' index", eachLine((line, at) => `${at ? at - 1 : ''},${line}`)],
  [
    'an index that was saved twice',
    eachLine((line, at) => `${at ? at - 1 : 'Unnamed: 0'},${line}`),
  ],
  ["R's row names", eachLine((line, at) => (at ? `"${at}",${line}` : line))],
  ...['NA', 'N/A', '#N/A', 'NaN', 'null', 'NULL', '\\N'].map((gap) => [
    `${gap} for a missing value`,
    shopsCsv({ price: { 2: gap }, note: { 2: gap } }),
  ]),
  ...['.', '-', 'None', '#DIV/0!'].map((gap) => [
    `${gap} among numbers`,
    shopsCsv({ price: { 2: gap } }),
  ]),
  ['names in another case', shopsCsv({ header: HEADER.map((name) => name.toUpperCase()) })],
  ['names with stray spaces', shopsCsv({ header: HEADER.map((name) => ` ${name}\xa0`) })],
  ['names in full-width letters', shopsCsv({ header: HEADER.with(0, 'ｉｄ').with(5, 'ｎｏｔｅ') })],
  ['ISO times', dates('2020-01-15T00:00:00Z', '2020-02-03 00:00', '2020-03-29T02:00:00+02:00')],
  ['dotted dates', dates('15.01.2020', '3.2.2020', '29.03.20')],
  ['the day first', dates('15/01/2020', '03/02/2020', '29/03/2020')],
  ['the month first', dates('1/15/2020', '2/3/20', '3/29/2020 12:00 AM')],
  ['the year first', dates('2020/01/15', '2020/2/3', '2020年3月29日')],
  ['month names', dates('15 Jan 2020', 'Monday, February 3rd, 2020', '29-Mar-20')],
  ['month names in other languages', dates('15 de enero de 2020', '3 févr. 2020', '29. März 2020')],
  ["Excel's numbers for dates", dates('43845', '43864', '43919')],
  ['dates as eight digits', dates('20200115', '20200203', '20200329')],
  ['gzip', gzipSync(clean), 'csv.gz'],
  ['a JSON array', JSON.stringify(records, null, 2), 'json'],
  ['JSON in a wrapper', JSON.stringify({ total: 3, data: records }), 'json'],
  ['JSON records by key', JSON.stringify({ ...records }), 'json'],
  ['JSON columns', byColumn((cells) => cells), 'json'],
  ["pandas' JSON columns", byColumn((cells) => ({ ...cells })), 'json'],
  [
    "pandas' split JSON",
    JSON.stringify({ columns: HEADER, data: records.map(Object.values) }),
    'json',
  ],
  ["Python's NaN in JSON", JSON.stringify(records).replaceAll('null', 'NaN'), 'json'],
  ['JSON Lines', records.map((record) => JSON.stringify(record)).join('\n'), 'jsonl'],
  ['JSON Lines named .json', records.map((record) => JSON.stringify(record)).join('\n'), 'json'],
  ...[
    'shops.xlsx',
    'shops-1904.xlsx',
    'sheets.xlsx',
    'shops.arrows',
    'shops-lz4.feather',
    'shops-zstd.feather',
    'shops-snappy.parquet',
    'shops-zstd.parquet',
  ].map((name) => [name, fixture(name), name.split('.')[1]]),
].map(([name, content, extension = 'csv']) => ({ name, content, file: `shops.${extension}` }))
