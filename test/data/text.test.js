import { createCorpus, fitLda, loadModel } from 'collapsar'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { LANGUAGE_NAMES } from '../../dist/data/languages.js'
import { STEMMED_LANGUAGES } from '../../dist/data/text-tools.js'
import { themedTexts } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { collapsar, script } from '../support/processes.js'

const wordsOf = async (text, options) =>
  (await createCorpus([text], options)).document(0).tokens.join('|')
const QUICK = { topics: 3, seed: 1, warmup: 20, draws: 5 }

test.each([
  ['chinese', '我们在北京学习经济和历史', '北京|学习|经济|历史'],
  ['japanese', '東京の大学で経済を勉強する', '東京|大学|経済|勉強'],
  ['thai', 'นักเรียนและครูทำอาหาร', 'นักเรียน|ครู|อาหาร'],
  ['hindi', 'भारत की राजधानी दिल्ली है।', 'भारत|राजधानी|दिल्ली'],
  ['arabic', 'الطُّلاب في المدرسـة', 'الطلاب|المدرسة'],
  ['russian', 'Он был в Москве, а она — в Киеве', 'москве|киеве'],
  ['de', 'Die Größe der Häuser', 'größe|häuser'],
  ['french', "L’homme qu'il aime est d'accord aujourd'hui", "homme|aime|accord|aujourd'hui"],
  ['turkish', 'İstanbul ve İzmir', 'istanbul|izmir'],
  [['english', 'spanish'], 'The casa de the playa', 'casa|playa'],
])('%s keeps whole words and loses its stop words', async (language, text, words) => {
  expect(await wordsOf(text, { language })).toBe(words)
})

test('every language has its stop list, and every stemmer loads', async () => {
  for (const language of LANGUAGE_NAMES) {
    const stem = STEMMED_LANGUAGES.includes(language)
    expect(await wordsOf('Quartzite', { language, stem }), language).toBe('quartzite')
  }
})

test.each([
  ['see https://example.com/a?b=cats, www.cats.org or ann@cats.org today', {}, 'see|today'],
  ['www.cats.org', { urls: 'keep' }, 'www|cats|org'],
  ['paid 1984 euros, 7 days', {}, 'paid|euros|days'],
  ['paid 1984 euros, 7 days', { numbers: 'keep' }, 'paid|1984|euros|7|days'],
  [
    '<p class="lead">Caf&eacute;&nbsp;menu<br/>soup</p><script>var secret</script><!-- note -->',
    {},
    'café|menu|soup',
  ],
  ['<span>soup</span>', { html: 'keep' }, 'span|soup|span'],
  ['price <cost plus tax> profit', {}, 'price|cost|plus|tax|profit'],
  ['open <script> tags stay prose', {}, 'open|tags|stay|prose'],
  ['\x1b[32mgreen\x1b[0m light', {}, 'green|light'],
  ['the Acme report', { extraStopWords: ['ACME'] }, 'report'],
  ['The|<b>|a', { tokenizer: (text) => text.split('|'), extraStopWords: ['a'] }, 'The|<b>'],
])('%j with %j', async (text, options, words) => {
  expect(await wordsOf(text, options)).toBe(words)
})

test('the words are those of a plain regular expression', async () => {
  const pattern = /[\p{L}\p{N}_][\p{L}\p{M}\p{N}_]*(?:'[\p{L}\p{M}\p{N}_]+)*/gu
  const agrees = async (text) => {
    const runs = text.normalize('NFKC').toLowerCase().match(pattern) ?? []
    const words = runs
      .map((run) => run.replace(/'s$/, ''))
      .filter((word) => word.length > 1 && /\p{L}/u.test(word))
    expect(await wordsOf(text, { stopWords: false })).toBe(words.join('|'))
  }
  const texts = fc.string({
    unit: fc.constantFrom(..."abS1_'- .\nЖ\u0301𐐀😀"),
    maxLength: 60,
    size: 'max',
  })
  await fc.assert(fc.asyncProperty(texts, agrees), { seed: 1, numRuns: 300 })
})

test('a vocabulary that outgrows its first table keeps every word apart', async () => {
  const words = Array.from({ length: 200_000 }, (_, at) => `w${at.toString(36)}`)
  const corpus = await createCorpus([words.join(' '), words.join(' ')], { stopWords: false })
  expect(corpus.document(1).tokens.join()).toBe(words.join())
})

test('stems are shown in their commonest form, and other forms match after loading', async () => {
  const corpus = await createCorpus(
    ['policies policies policy running', 'running runs university'],
    { stem: true },
  )
  expect(corpus.vocabulary).toEqual(['policies', 'running', 'university'])
  expect(corpus.document(0).tokens).toEqual(['policies', 'policies', 'policies', 'running'])
  const model = await fitLda(corpus, { ...QUICK, minDocuments: 1 })
  const path = folderWith()('stems.collapsar')
  await model.save(path, { documents: false })
  const { stdout, stderr } = await script(`import { loadModel } from 'collapsar'
    const model = await loadModel(${JSON.stringify(path)})
    console.log(JSON.stringify([...model.infer('<b>Universities</b> run').topics]))`)
  expect(JSON.parse(stdout), stderr).toEqual([...model.infer(['university', 'running']).topics])
  const [heldOut] = await model.inferMany(await createCorpus(['universities run'], { stem: true }))
  expect(heldOut.known).toBe(2)
  expect((await fitLda(corpus, { ...QUICK, minDocuments: 2 })).vocabulary).toEqual(['running'])
  expect(await wordsOf('книга книги книги', { language: 'ru', stem: true })).toBe(
    'книги|книги|книги',
  )
})

test('frequent phrases become one token, in the corpus and in new text', async () => {
  const endings = ['New York', 'the World Health Organization', 'new, York', 'new to York', '']
  const texts = themedTexts(60).map((text, at) => `${text}. ${endings[at % 5]}`)
  const corpus = await createCorpus(texts, { phrases: true })
  expect(corpus.vocabulary.filter((word) => word.includes(' ')).sort()).toEqual([
    'new york',
    'world health organization',
  ])
  expect([0, 1, 2, 3].map((at) => corpus.document(at).tokens.slice(30))).toEqual([
    ['new york'],
    ['world health organization'],
    ['new', 'york'],
    ['new', 'york'],
  ])
  const model = await loadModel(await (await fitLda(corpus, { ...QUICK, prune: false })).toBytes())
  for (const [at, text] of texts.entries())
    expect(model.infer(text).topics).toEqual(model.documentTopics(at))
  expect((await createCorpus(texts)).vocabulary).not.toContain('new york')
})

test("topics full of another language's stop words give a warning that names it", async () => {
  const texts = themedTexts(40).map((text) => `${text} ${'und der die das nicht mit '.repeat(4)}`)
  const warningsWith = async (options) =>
    (await fitLda(await createCorpus(texts, options), QUICK)).warnings
  expect(await warningsWith()).toEqual([
    { code: 'foreign-stop-words', message: expect.stringContaining("language: 'german'") },
  ])
  expect(await warningsWith({ language: 'german' })).toEqual([])
})

test('a language that is not known, or has no stemmer, is refused', async () => {
  await expectRefusal(
    wordsOf('a', { language: 'germen' }),
    'invalid-option',
    'Did you mean "german"',
  )
  await expectRefusal(
    wordsOf('a', { language: 'thai', stem: true }),
    'invalid-option',
    'has a stemmer',
  )
})

test('the command takes a language, stemming and a file of stop words', async () => {
  const at = folderWith({
    'a.txt': 'Die Katzen und Hunde\nKatzen, Katze, Werbung\n',
    'stop.txt': 'werbung\n',
  })
  const flags = ['--language', 'de', '--stem', '--extra-stop-words', 'stop.txt', '--json']
  const { stdout } = await collapsar(['topics', 'a.txt', '--topics', 1, ...flags], { cwd: at() })
  expect(JSON.parse(stdout).topics[0].words.map(({ word }) => word)).toEqual(['katzen', 'hunde'])
})
