import { randomBytes } from 'node:crypto'
import { gzipSync } from 'node:zlib'
import { readCorpus, readTable } from 'collapsar'
import fc from 'fast-check'
import { unzipSync, zipSync } from 'fflate'
import iconv from 'iconv-lite'
import { expect, test } from 'vitest'
import { expectRefusal } from '../support/errors.js'
import { sharedFile } from '../support/shared-data.js'
import { fixture, shopsCsv } from '../support/shops.js'

const read = (content, options) => readTable(Buffer.from(content), options)
const day = (iso) => new Date(`${iso}T00:00Z`)

test.each([
  [
    'x\n01/02/2020\n03/04/2020\n',
    'could be 2020-02-01 or 2020-01-02',
    { dateOrder: 'mdy' },
    [day('2020-01-02'), day('2020-03-04')],
  ],
  [
    'x,y\n"1,234",a\n5,b\n',
    '"1,234" in column "x" could be 1234 or 1.234',
    { decimal: '.' },
    [1234, 5],
  ],
  ['x;y\n1.234;a\n5;b\n', 'could be 1.234 or 1234', { decimal: ',' }, [1234, 5]],
  [
    'x,y\n1,2\n3,4\nTotal,6\n',
    'line 4: the last row starts with "Total"',
    { footerRows: 1 },
    [1, 3],
  ],
  ['x\n$5\n€6\n', 'both $ and €', { types: { x: 'text' } }, ['$5', '€6']],
  [
    iconv.encode('x\nЛозу\n', 'cp1251'),
    'line 2: the text is not UTF-8',
    { encoding: 'cp1251' },
    ['Лозу'],
  ],
])(
  'an ambiguous file names its cause, and the option settles it (%#)',
  async (content, cause, options, cells) => {
    await expectRefusal(read(content), 'ambiguous-input', cause)
    await expectRefusal(read(content), 'ambiguous-input', `"${Object.keys(options)[0]}"`)
    expect((await read(content, options)).column('x')).toEqual(cells)
  },
)

test('a first row of values is not taken for a header', async () => {
  await expectRefusal(read('1,2\n3,4\n'), 'ambiguous-input', '"header"')
  expect((await read('1,2\n3,4\n', { header: false })).column('column 1')).toEqual([1, 3])
  expect((await read('1,2\n3,4\n', { header: 1 })).rows()).toEqual([{ 1: 3, 2: 4 }])
})

test('one column settles a doubt about another', async () => {
  const table = await read('a;b;c;d\n1,234;0,5;01/02/2020;13/02/2020\n')
  expect(table.row(0)).toEqual({ a: 1.234, b: 0.5, c: day('2020-02-01'), d: day('2020-02-13') })
})

test.each([
  ['ids with zeros', 'x\n007\n12\n', ['007', '12']],
  ['ids too long for a number', 'x\n9007199254740993\n12\n', ['9007199254740993', '12']],
  ['long ids in JSON', '[{"x":9007199254740993},{"x":12}]', ['9007199254740993', '12']],
  ['a category called None', 'x\nNone\nMild\n-\n', ['None', 'Mild', '-']],
  ['versions', 'x\n1.2.10\n1.3.11\n', ['1.2.10', '1.3.11']],
  ['numbers that could be days', 'x\n43845\n43864\n', [43_845, 43_864]],
  ['fractions with three digits', 'x,y\n1.234,a\n5.678,b\n', [1.234, 5.678]],
  ['one column of decimal commas', 'x\n1,5\n2,25\n', [1.5, 2.25]],
  ['a quoted gap in one column', 'x\n1\n""\n3\n', [1, null, 3]],
  ['percentages', 'x\n12.3%\n7 %\n', [0.123, 0.07]],
  ['lakhs', 'x,y\n"1,23,456",a\n', [123_456]],
  ['booleans', 'x\nTRUE\nfalse\nNA\n', [true, false, null]],
  [
    'months',
    'x\n1969-01\nFeb-69\nMarch 1969\n04/1969\n',
    ['01', '02', '03', '04'].map((month) => day(`1969-${month}-01`)),
  ],
  ['quoted line breaks', 'x,y\n"one\r\ntwo, ""three""",1\n', ['one\r\ntwo, "three"']],
  ['tabs with stray quotes', 'x\ty\n"Hi\t1\nthere" he said\t2\n', ['"Hi', 'there" he said']],
  ['a header with a gap', 'x,,z\na,b,c\nd,e,f\n', ['a', 'd']],
  ['words after an empty row', 'x,y\na,b\n\nc,d\n3,4\n', ['a', 'c', '3']],
  ['a gap after an empty row', 'x,y\n\nNA,c\n3,4\n', [null, 3]],
  ['a header of years', 'x,2019,2020\na,1,2\n', ['a']],
  ['fields that some records lack', '{"y":1}\n{"x":2}\n{"y":3}\n', [null, 2, null]],
  ['a field called __proto__', '[{"__proto__":1,"x":2}]', [2]],
])('%s: the cells are read as they stand', async (_, content, cells) => {
  expect((await read(content)).column('x')).toEqual(cells)
})

test('an unnamed index of dates is data', async () => {
  expect((await read(',y\n2020-01-01,4\n')).row(0)).toEqual({ 'column 1': day('2020-01-01'), y: 4 })
})

test('a stray cell neither retypes its column nor goes missing', async () => {
  const content = 'x,day\n1,2020-02-28\n2,2020-02-29\nabout 3,2020-02-30\n'
  const table = await read(content)
  expect(table.column('x')).toEqual([1, 2, 'about 3'])
  expect(table.warnings.map(({ code, message }) => `${code} ${message}`)).toEqual([
    expect.stringMatching(/^mixed-column .*line 4: "about 3" in column "x" is not a number/),
    expect.stringMatching(/^mixed-column .*line 4: "2020-02-30" in column "day" is not a date/),
  ])
  await expectRefusal(read(content, { types: { X: 'number' } }), 'malformed-input', 'line 4')
  expect((await read(content, { missing: ['about 3'] })).column('x')).toEqual([1, 2, null])
})

test('types and missing values can be set', async () => {
  const content = 'weight,when,code,land\n12 kg,43845.5,007,NA\n13.5 kg,43846,010,DE\n'
  expect((await read(content)).warnings).toMatchObject([{ code: 'numbers-as-text' }])
  const types = { weight: 'number', when: 'date', code: 'number' }
  expect((await read(content, { types, missing: [] })).row(0)).toEqual({
    weight: 12,
    when: new Date('2020-01-15T12:00Z'),
    code: 7,
    land: 'NA',
  })
  await expectRefusal(read(content, { types: { wieght: 'text' } }), 'unknown-column', '"weight"')
})

test('what was detected can be inspected', async () => {
  const text = shopsCsv({ delimiter: ';', price: ['1.234,5', '-12,25'], date: ['15/01/2020'] })
  const table = await read(
    gzipSync(iconv.encode(`Title\n\n${text.replace('\n', '\n\n')}`, 'cp1252')),
  )
  expect(table.detected).toEqual({
    source: 'the array of bytes',
    format: 'csv',
    gzip: true,
    encoding: 'windows-1252',
    delimiter: ';',
    quotes: true,
    header: 3,
    emptyRows: 1,
    indexColumn: false,
    columns: [
      { name: 'id', type: 'text', missing: 0 },
      { name: 'date', type: 'date', missing: 0, dateOrder: 'dmy' },
      { name: 'city', type: 'text', missing: 0 },
      { name: 'price', type: 'number', missing: 1, decimal: ',' },
      { name: 'count', type: 'number', missing: 0 },
      { name: 'note', type: 'text', missing: 1 },
    ],
  })
})

test('a sheet is chosen by name or number, and a warning names those that went unread', async () => {
  const book = fixture('sheets.xlsx')
  expect((await read(book)).warnings).toEqual([
    { code: 'other-sheets', message: expect.stringContaining('"Shops" was read, and not "Hours"') },
  ])
  const times = Array.from({ length: 24 }, (_, hour) => new Date(Date.UTC(2020, 2, 29, hour, 10)))
  for (const sheet of ['hours', 3])
    expect((await read(book, { sheet })).column('time')).toEqual(times)
  await expectRefusal(read(book, { sheet: 'Days' }), 'invalid-option', '"Cover", "Shops", "Hours"')
})

test.each([
  ['', 'no rows of data'],
  ['x,y\n', 'no rows of data'],
  ['x,x\n1,2\n', 'two columns are named "x"'],
  ['x,y\n1,2\n3\n4,5\n', 'line 3: the row has 1 cell'],
  ['x,y\n1,"open\n2,b\n3,a "quote" here\n', 'line 2: a quote opens'],
  [
    Buffer.concat([Buffer.from('x\nZürich\nKöln\n'), Buffer.from('café\n', 'latin1')]),
    'line 4: a byte is not UTF-8',
  ],
  ['[{"x":1},\n{"x":}]', 'line 2: the record is not valid JSON'],
  ['[{"x":1},\n{"x":2}', 'cut short'],
  ['{"x":[1,2],"y":[1]}', 'column "y" has 1 value'],
  [fixture('shops.xlsx').subarray(0, 900), 'not a sound xlsx'],
  [fixture('shops-zstd.parquet').subarray(0, 900), 'not a sound Parquet'],
  [fixture('shops-lz4.feather').subarray(0, 900), 'not a sound Arrow'],
  [Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'Save it as xlsx or CSV'],
])('a broken file is refused (%#)', (content, message) =>
  expectRefusal(read(content), 'malformed-input', message),
)

/** A stream with no end, so that only a limit can stop the reader. */
async function* endless(start, filler) {
  yield start
  while (true) yield filler.repeat(2 ** 16 / filler.length)
}

test('a line, a cell or a record without end is refused', async () => {
  await expectRefusal(
    readCorpus(endless('', 'word'), { format: 'lines' }),
    'too-large',
    'line 1: the line has over 64,000,000',
  )
  await expectRefusal(
    readTable(endless('x,y\n1,"', 'abc\n')),
    'too-large',
    'line 2: the row has over 16,000,000',
  )
  await expectRefusal(
    readTable(endless('[{"x":"', 'a')),
    'too-large',
    'a record has over 64,000,000',
  )
})

test('a file that unpacks beyond its limit is refused, and the limit can be moved', async () => {
  const bomb = Buffer.concat(Array(2000).fill(gzipSync(Buffer.alloc(2 ** 22, '\n'))))
  await expectRefusal(readCorpus(bomb), 'too-large', 'over 300 times its size')
  const book = Buffer.from(zipSync({ 'xl/worksheets/sheet1.xml': randomBytes(1e6) }))
  book.writeUInt32LE(6e8, book.lastIndexOf('PK\x01\x02') + 24)
  await expectRefusal(read(book), 'too-large', 'more than 500 MB')
  for (const content of [gzipSync(shopsCsv()), fixture('shops-zstd.parquet')]) {
    await expectRefusal(read(content, { maxUnpackedBytes: 100 }), 'too-large', 'maxUnpackedBytes')
  }
  expect((await read(gzipSync(`x\n${'a'.repeat(2e6)}\n`))).row(0).x).toHaveLength(2e6)
})

test('one stray cell in the far corner of a sheet is refused', async () => {
  const parts = unzipSync(fixture('shops.xlsx'))
  const name = 'xl/worksheets/sheet1.xml'
  const stray = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
  parts[name] = Buffer.from(`${Buffer.from(parts[name])}`.replace('</sheetData>', stray))
  await expectRefusal(read(zipSync(parts)), 'too-large', 'stray cell')
})

test('a few letters of a two-byte code page are not taken for another alphabet', () =>
  expectRefusal(
    read(iconv.encode('x\nZürich\ncafé 哆渡贾傍\n', 'gbk')),
    'ambiguous-input',
    '"encoding"',
  ))

test('any text and any number survive a round trip', async () => {
  const text = fc
    .string({ unit: fc.constantFrom(...'ab,;\t|"\n\r é') })
    .map((inner) => `w${inner}w`)
  const row = fc.record({
    text,
    value: fc.double({ noNaN: true, min: -1e15, max: 1e15 }).map((value) => value + 0),
  })
  const property = fc.asyncProperty(
    fc.array(row, { minLength: 1 }),
    fc.constantFrom(',', '\t', '|'),
    async (rows, delimiter) => {
      const lines = rows.map(
        ({ text, value }) => `"${text.replaceAll('"', '""')}"${delimiter}${value}\n`,
      )
      expect((await read(`text${delimiter}value\n${lines.join('')}`)).rows()).toEqual(rows)
      expect((await read(JSON.stringify(rows))).rows()).toEqual(rows)
    },
  )
  await fc.assert(property, { seed: 1, numRuns: 150 })
})

test('the Top Gear table has its published shape', async (context) => {
  const table = await readTable(sharedFile(context, 'data/regression/topgear.csv'))
  const complete = table.rows().filter((row) => !Object.values(row).includes(null))
  expect([table.rowCount, table.columnNames.length, complete.length]).toEqual([297, 32, 242])
})
