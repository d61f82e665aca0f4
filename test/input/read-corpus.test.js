import { gzipSync } from 'node:zlib'
import { readCorpus } from 'collapsar'
import { expect, test } from 'vitest'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { sharedFile } from '../support/shared-data.js'

const EXPECTED = [['cats', 'cats', 'purr'], [], ['dogs', 'bark']]
const VOCABULARY = 'cats\npurr\ndogs\nbark\n'

const FILES = {
  'pets.txt': 'Cats, cats purr\n\nDogs bark\n',
  'pets.jsonl': '{"text":"Cats, cats purr"}\n{"text":null}\n\n{"text":"Dogs bark"}',
  'pets.csv': 'id,text\r\n1,"Cats, cats\npurr"\r\n2,\r\n3,Dogs bark\r\n',
  'pets.tsv': 'id\ttext\n1\tCats, cats purr\n2\t\n3\tDogs bark\n',
  'docword.pets.txt': '3\n4\n4\n1 1 2\n1 2 1\n3 3 1\n3 4 1\n',
  'pets.dat': '2 0:2 1:1\n0\n2 2:1 3:1\n',
}

function tokensOf(corpus) {
  return Array.from({ length: corpus.documentCount }, (_, at) => corpus.document(at).tokens)
}

test.each(Object.entries(FILES))('%s is read, gzipped or not', async (name, content) => {
  const at = folderWith({
    [name]: content,
    [`${name}.gz`]: gzipSync(content),
    'vocab.pets.txt': VOCABULARY,
    'pets.vocab.txt': VOCABULARY,
  })
  expect(tokensOf(await readCorpus(at(name)))).toEqual(EXPECTED)
  expect(tokensOf(await readCorpus(at(`${name}.gz`)))).toEqual(EXPECTED)
})

test('a folder gives a document for each text file, and names what it skipped', async () => {
  const at = folderWith({
    'b.txt': '',
    'a.txt': 'Cats, cats\npurr',
    'more/c.txt.gz': gzipSync('Dogs bark'),
    'photo.png': 'not text',
    '.hidden': 'secret',
  })
  const corpus = await readCorpus(at())
  expect(tokensOf(corpus)).toEqual(EXPECTED)
  expect(corpus.document(2).id).toBe('more/c.txt.gz')
  expect(corpus.warnings).toEqual([
    { code: 'skipped-files', message: expect.stringContaining('photo.png') },
  ])
})

test('a list of files is read in order, with the fields that are named', async () => {
  const at = folderWith({
    'a.csv': 'key,body,kind\n007,cats purr,cat\n',
    'b.jsonl': '{"key":8,"body":"dogs bark","kind":"dog"}\n',
  })
  const corpus = await readCorpus([at('a.csv'), at('b.jsonl')], {
    text: 'body',
    id: 'key',
    label: 'kind',
  })
  expect([corpus.document(0), corpus.document(1)]).toMatchObject([
    { id: '007', label: 'cat', tokens: ['cats', 'purr'] },
    { id: 8, label: 'dog', tokens: ['dogs', 'bark'] },
  ])
})

test('characters and line ends that straddle chunks stay whole', async () => {
  const corpus = await readCorpus(folderWith({ 'a.txt': 'жук ёж\r\n'.repeat(70_000) })('a.txt'))
  expect([corpus.documentCount, ...corpus.vocabulary]).toEqual([70_000, 'жук', 'ёж'])
})

test.each([
  ['a.jsonl', '{"text":"fine"}\n{"text":\n', 'a.jsonl, line 2: the line is not valid JSON'],
  ['a.jsonl', '{"text":"fine"}\n{"text":7}\n', 'line 2: the document has the text 7'],
  ['a.csv', 'id,text\n1,"two\nlines"\n2,a,b\n', 'line 4: the row has 3 cells'],
  ['a.csv', 'id,text\n1,fine\n2,"never closed\n3,x\n', 'line 3: a quote opens'],
  ['a.uci', '1\n2\n1\n1 3 1\n', 'line 4: the word must be a whole number from 1 to 2'],
  ['a.uci', '1\n2\n2\n1 1 1\n', 'promises 2 entries'],
  ['a.dat', '1 0:1\n2 0:1 1:x\n', 'line 2: the count'],
  ['a.txt.gz', gzipSync('some text '.repeat(99)).subarray(0, 20), 'gzip data is damaged'],
])('a malformed %s names its line (%#)', (name, content, message) =>
  expectRefusal(readCorpus(folderWith({ [name]: content })(name)), 'malformed-input', message),
)

test('other bad sources are named', async () => {
  const at = folderWith({ 'empty.jsonl': '', 'a.csv': 'id,body\n1,cats\n', 'a.xyz': 'cats' })
  await expectRefusal(readCorpus(at('empty.jsonl')), 'empty-corpus', 'empty.jsonl has no documents')
  await expectRefusal(readCorpus(at('none.csv')), 'file-error', 'does not exist')
  await expectRefusal(
    readCorpus(at('a.csv'), { text: 'boby' }),
    'malformed-input',
    'Did you mean "body"',
  )
  await expectRefusal(readCorpus(at('a.xyz')), 'invalid-option', '"format"')
})

test.for([
  ['docword.kos.txt.gz', [3430, 6906, 467_714]],
  ['ap.dat.gz', [2246, 10_473, 435_838]],
])('%s has its published sizes', async ([name, sizes], context) => {
  const corpus = await readCorpus(sharedFile(context, `data/topics/${name}`))
  expect([corpus.documentCount, corpus.vocabulary.length, corpus.tokenCount]).toEqual(sizes)
})
