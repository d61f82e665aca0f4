import { readCorpus } from 'collapsar'
import { expect, test } from 'vitest'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { collapsar } from '../support/processes.js'
import { FORMS, fixture, shopsCsv } from '../support/shops.js'

const PETS = [
  ['a1', 'cat', 'cats purr softly indoors'],
  ['b2', 'dog', 'dogs bark loudly outdoors'],
]

async function documentsIn(source, options) {
  const corpus = await readCorpus(source, options)
  return Array.from({ length: corpus.documentCount }, (_, at) => {
    const { id, label, tokens } = corpus.document(at)
    return [id, label, tokens.join(' ')]
  })
}

const lines = (delimiter) => PETS.map((fields) => `${fields.join(delimiter)}\n`).join('')

test.each([
  ["MALLET's lines with tabs", 'pets.txt', lines('\t')],
  ["MALLET's lines with spaces", 'pets.txt', lines(' '), { format: 'mallet' }],
  ['a table in a .txt file', 'pets.txt', `id\tlabel\tbody\n${lines('\t')}`],
  ['a table with an unknown extension', 'pets.export', `ID;Label;Body\n${lines(';')}`],
  [
    'a table with no header',
    'pets.csv',
    lines(','),
    { header: false, id: 'column 1', label: 'column 2' },
  ],
])('%s give ids, labels and text', async (_, name, content, options) => {
  expect(await documentsIn(folderWith({ [name]: content })(name), options)).toEqual(PETS)
})

test('subfolders are labels', async () => {
  const at = folderWith({
    'cat/a.txt': PETS[0][2],
    'dog/b.html': `<p>${PETS[1][2]}</p>`,
    'dog/Thumbs.db': '',
  })
  expect(await documentsIn(at())).toEqual([
    ['cat/a.txt', ...PETS[0].slice(1)],
    ['dog/b.html', ...PETS[1].slice(1)],
  ])
})

test.each([
  ['a JSON array of texts', '["Cats purr", "Dogs bark"]'],
  ['a JSON array of token lists', '[["cats", "purr"], ["dogs", "bark"]]'],
  ['lines with blank ones at the end', 'Cats purr\nDogs bark\n\n \n'],
  ['lines that open with a bracket', '["Cats"] purr\n[Dogs] bark\n'],
  ['lines with commas', 'Cats, purr\nDogs, bark\n'],
  ['one column under a title', 'Pets\n\ntext\nCats purr\nDogs bark\n', { text: 'text' }],
])('%s', async (_, content, options) => {
  expect((await documentsIn(Buffer.from(content), options)).map((fields) => fields[2])).toEqual([
    'cats purr',
    'dogs bark',
  ])
})

test('Parquet keeps lists of tokens and 64-bit ids', async () => {
  expect(await documentsIn(fixture('tokens.parquet'))).toEqual([
    ['4611686018427387905', 'cat', 'cats purr'],
    [7, 'dog', 'dogs'],
  ])
})

test('the text column is found only when one alone is plausible', async () => {
  const row = 'https://example.com/a/b/c/d,Ann Lee,2020-01-01,The keeper saved a late penalty'
  const corpus = await readCorpus(Buffer.from(`link,author,day,story\n${row}\n`), { format: 'csv' })
  expect(corpus.detected).toMatchObject([{ format: 'csv', text: 'story', header: 1 }])
  const two = Buffer.from(`link,author,day,story,title\n${row},Late drama at the stadium\n`)
  await expectRefusal(
    readCorpus(two, { format: 'csv' }),
    'ambiguous-input',
    'any of "story", "title". Name one in the option "text"',
  )
})

test('a first document is not taken for a header', () =>
  expectRefusal(
    readCorpus(Buffer.from(lines(',')), { format: 'csv' }),
    'ambiguous-input',
    '"header"',
  ))

test('the command gives the same topics for a messy file, a workbook and standard input', async () => {
  const { content } = FORMS.find(({ name }) => name === "Excel's Unicode text")
  const at = folderWith({
    'clean.csv': shopsCsv(),
    'messy.txt': content,
    'book.xlsx': fixture('sheets.xlsx'),
  })
  const run = (args, input) =>
    collapsar(['topics', ...args, '--topics', 2, '--seed', 1, '--json'], { cwd: at(), input })
  const [clean, ...others] = await Promise.all([
    run(['clean.csv']),
    run(['messy.txt']),
    run(['book.xlsx', '--sheet', 'Shops']),
    run(['-'], shopsCsv({ delimiter: ';' })),
  ])
  expect(JSON.parse(clean.stdout).wordCount).toBe(5)
  for (const other of others) expect(other).toEqual(clean)
})
