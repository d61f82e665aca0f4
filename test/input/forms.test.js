import { createReadStream } from 'node:fs'
import { Readable } from 'node:stream'
import { readCorpus, readTable } from 'collapsar'
import iconv from 'iconv-lite'
import { expect, test } from 'vitest'
import { folderWith } from '../support/files.js'
import { script } from '../support/processes.js'
import { FORMS, HEADER, SHOPS, shopsCsv } from '../support/shops.js'

function expectShops(table) {
  expect(table.columnNames).toHaveLength(HEADER.length)
  for (const name of HEADER) expect(table.column(name)).toEqual(SHOPS.map((shop) => shop[name]))
}

function expectNotes(corpus) {
  const documents = Array.from({ length: corpus.documentCount }, (_, at) => corpus.document(at))
  expect(documents.map(({ id, label, tokens }) => [id, label, tokens.join(' ')])).toEqual([
    ['001', 'Zürich', 'rain fell rain fell'],
    ['002', 'Köln', 'café opened river'],
    ['003', 'São Paulo', ''],
  ])
}

test.each(FORMS)('$name gives the clean table and corpus', async ({ content, file }) => {
  const path = folderWith({ [file]: content })(file)
  expectShops(await readTable(path))
  expectNotes(await readCorpus(path, { label: 'city' }))
})

test.each(FORMS)('$name reads the same from a nameless trickle of bytes', async ({ content }) => {
  const trickle = () => Readable.from(Array.from(Buffer.from(content), (byte) => Buffer.of(byte)))
  expectShops(await readTable(trickle()))
  expectNotes(await readCorpus(trickle(), { text: 'note', label: 'city' }))
})

test.each([
  ['a Node stream', (path) => createReadStream(path)],
  ['a Node stream of text', (path) => createReadStream(path, 'utf8')],
  ['a web stream', (path) => Readable.toWeb(createReadStream(path))],
  ['the body of a response', () => new Response(shopsCsv()).body],
  ['a Blob', () => new Blob([shopsCsv()])],
  ['bytes', () => Buffer.from(shopsCsv())],
])('%s is a source', async (_, open) => {
  const path = folderWith({ 'shops.csv': shopsCsv() })('shops.csv')
  expectShops(await readTable(open(path)))
  expectNotes(await readCorpus(open(path), { label: 'city' }))
})

test.each(['Pacific/Kiritimati', 'America/New_York'])(
  'no form depends on the zone %s',
  async (TZ) => {
    const at = folderWith(
      Object.fromEntries(FORMS.map(({ content, file }, form) => [`${form}/${file}`, content])),
    )
    const sources = ['-', ...FORMS.map(({ file }, form) => at(`${form}/${file}`))]
    const { stdout, stderr } = await script(
      `import { readTable } from 'collapsar'
     for (const source of ${JSON.stringify(sources)}) {
       console.log(JSON.stringify((await readTable(source)).column('date')))
     }`,
      { env: { TZ }, input: shopsCsv() },
    )
    expect(stderr).toBe('')
    expect(stdout).toBe(`${JSON.stringify(SHOPS.map(({ date }) => date))}\n`.repeat(sources.length))
  },
)

test.each([
  ['windows-1252', 'Ça coûte 5 € “très” cher'],
  ['windows-1250', 'Wczoraj w Łodzi padał śnieg, a dzieci bawiły się na podwórku przez cały dzień'],
  ['windows-1251', 'Сегодня в Москве прошёл сильный дождь, и команда выиграла матч чемпионата'],
  ['koi8-r', 'Сегодня в Москве прошел сильный дождь, и команда выиграла матч чемпионата'],
  ['windows-1253', 'Σήμερα στην Αθήνα έβρεξε πολύ και η ομάδα κέρδισε τον αγώνα του πρωταθλήματος'],
  ['shift_jis', '今日は東京の天気がとても良いです'],
  ['gbk', '今天北京的天气很好，我们去公园散步'],
  ['big5', '今天台北的天氣很好，我們去公園散步'],
  ['euc-kr', '오늘 서울의 날씨가 매우 좋습니다'],
])('%s is recognised, even after much ASCII, and never silently', async (encoding, text) => {
  const table = await readTable(
    iconv.encode(`n;text\n${'1;plain\n'.repeat(20_000)}2;${text}\n`, encoding),
  )
  expect(table.row(20_000).text).toBe(text)
  expect(table.warnings).toEqual([
    { code: 'legacy-encoding', message: expect.stringContaining('line 20002') },
  ])
})
