import { readdirSync, readFileSync } from 'node:fs'
import { createCorpus, fitLda, loadModel, readCorpus, renderCharts, renderReport } from 'collapsar'
import { expect, test } from 'vitest'
import { runAtOnce } from '../../dist/data/steps.js'
import { topicPositions } from '../../dist/topics/overview.js'
import { expectLegible, openPage, textsOfCharts } from '../support/browser.js'
import { themedTexts, unevenDocuments } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { collapsar, script } from '../support/processes.js'
import { sharedFile } from '../support/shared-data.js'

const QUICK = { seed: 1, warmup: 30, draws: 10 }
const shownWords = (page) => page.locator('#words .word').allTextContents()

test('the report on BBC news answers to the mouse and the keyboard', async (context) => {
  const corpus = await readCorpus(sharedFile(context, 'data/topics/bbc.jsonl.gz'))
  const model = await fitLda(corpus, { topics: 20, ...QUICK })
  const page = await openPage(context, await renderReport(model))
  const shares = model.topicShares()
  const bySize = [...shares.keys()].sort((a, b) => shares[b] - shares[a])
  const chosen = async () => Number(await page.inputValue('#chooser'))

  await page.keyboard.press('Tab')
  await page.keyboard.press('ArrowRight')
  expect(await chosen()).toBe(bySize[1])
  for (const key of ['Enter', 'Tab', 'End']) await page.keyboard.press(key)
  expect(await shownWords(page)).toEqual(model.topWords(bySize[1], 18).map(({ word }) => word))

  // At any other weight, the words are those of a ranking over the whole vocabulary.
  const topic = bySize[7]
  await page.click(`.wide .bubble[data-topic="${topic}"]`)
  await page.fill('#relevance', '0.3')
  const all = bySize.map((_, other) => model.topicWords(other))
  const relevance = model.vocabulary.map((word, at) => {
    const overall = all.reduce((sum, words, other) => sum + shares[other] * words[at], 0)
    return {
      word,
      score: 0.3 * Math.log(all[topic][at]) + 0.7 * Math.log(all[topic][at] / overall),
    }
  })
  expect(await shownWords(page)).toEqual(
    relevance
      .sort((a, b) => b.score - a.score)
      .slice(0, 18)
      .map(({ word }) => word),
  )
  expect(await page.textContent('#documents')).toContain(model.typicalDocuments(topic, 8)[0].id)
  expect(await page.textContent('#topic-facts')).toContain(
    (await model.coherence())[topic].toFixed(2),
  )
  await expectLegible(page)

  await page.fill('#search', 'Chelsea')
  const word = model.vocabulary.indexOf('chelsea')
  expect(await chosen()).toBe(
    bySize.toSorted((a, b) => shares[b] * all[b][word] - shares[a] * all[a][word])[0],
  )
  const tokens = Array.from({ length: corpus.documentCount }, (_, at) => corpus.document(at).tokens)
  const count = tokens.flat().filter((token) => token === 'chelsea').length
  expect(await page.textContent('#matches')).toContain(`chelsea occurs ${count} times`)
  await page.fill('#search', 'zzzz')
  expect(await page.textContent('#matches')).toContain('Nothing')

  const circles = await page.$$eval('.wide .bubble circle', (found) =>
    found.map(({ cx, cy, r }) => [cx, cy, r].map(({ baseVal }) => baseVal.value)),
  )
  const overlapping = circles.filter(([x, y, radius], at) =>
    circles.slice(0, at).some(([u, v, other]) => Math.hypot(x - u, y - v) < radius + other),
  )
  expect([circles.length, overlapping]).toEqual([20, []])
})

test('the map keeps the distances between three topics, which fit in a plane', async () => {
  const model = await fitLda(await createCorpus(unevenDocuments()), { topics: 3, ...QUICK })
  const { x, y } = runAtOnce(topicPositions(model, [0, 1, 2]))
  for (const [a, b] of [
    [0, 1],
    [0, 2],
    [1, 2],
  ]) {
    const other = model.topicWords(b)
    const overlap = model
      .topicWords(a)
      .reduce((sum, probability, word) => sum + Math.sqrt(probability * other[word]), 0)
    expect(Math.hypot(x[a] - x[b], y[a] - y[b])).toBeCloseTo(Math.sqrt(1 - overlap), 5)
  }
})

test("users' words, ids, labels and titles stay text in HTML and SVG", async (context) => {
  const words = [
    '</script>',
    '<img src=x onerror=alert(1)>',
    '<!--<script>',
    '"\'&amp;',
    ']]>',
    '$&',
  ]
  const documents = words.map((word) => ({
    id: word,
    label: word,
    text: word,
    tokens: [...words, word, 'a\0\uffff\u202e'],
  }))
  const model = await fitLda(await createCorpus(documents), { topics: 2, ...QUICK })
  const title = '</title><script>alert(1)</script>'
  const page = await openPage(context, await renderReport(model, { title }))
  expect([await page.title(), await page.textContent('h1')]).toEqual([title, title])
  expect(await shownWords(page)).toEqual(expect.arrayContaining(words))
  expect(words).toContain(await page.locator('.excerpt').first().textContent())
  await page.fill('#search', '<img')
  expect(await page.textContent('.found')).toBe(words[1])
  expect(await page.locator('img, script').count()).toBe(2)
  const texts = await textsOfCharts(page, await renderCharts(model))
  expect(Object.keys(texts).sort()).toEqual([
    'coherence',
    'map',
    'sizes',
    'trace',
    'words[0]',
    'words[1]',
  ])
  expect(texts['words[0]']).toEqual(expect.arrayContaining(words))
})

test.for([
  ['one topic of one word', [['alone']], 1],
  ['more topics than a page lists', unevenDocuments(), 260],
])('%s gives a sound report, from the small file too', async ([, documents, topics], context) => {
  const model = await fitLda(await createCorpus(documents), {
    topics,
    seed: 1,
    warmup: 2,
    draws: 1,
  })
  const html = await renderReport(await loadModel(await model.toBytes({ documents: false })))
  expect(html.split('<script')[0]).not.toMatch(/NaN|undefined|Infinity|Typical documents/)
  const page = await openPage(context, html)
  expect(await page.locator('.topics tbody tr').count()).toBe(Math.min(200, topics))
  await expectLegible(page)
})

test('warnings come first, and a saved model gives the same report', async () => {
  const model = await fitLda(await createCorpus([...themedTexts(), 'the']), { topics: 3, ...QUICK })
  const html = await renderReport(model)
  expect(html).toMatch(/<main>\s*<section class="warnings">.*had no words left/)
  expect(await renderReport(await loadModel(await model.toBytes()))).toBe(html)
  await expectRefusal(renderReport({}), 'invalid-argument', 'needs a fitted model')
  await expectRefusal(renderCharts(model, { widht: 500 }), 'unknown-option', '"width"')
})

test('the commands write the same report, and never over their input', async () => {
  const at = folderWith({ 'news.txt': themedTexts().join('\n') })
  const run = (...args) => collapsar(args, { cwd: at() })
  const outputs = ['--report', 'a.html', '--charts', 'charts', '--document-topics', 'mix.json']
  await run('topics', 'news.txt', '--topics', 2, '--out', 'model', ...outputs)
  const [printed, refused, twice] = await Promise.all([
    run('report', 'model'),
    run('topics', 'news.txt', '--report', './news.txt'),
    run('report', 'model', '--out', 'x', '--ldavis', 'x'),
    run('report', 'model', '--out', 'b.html'),
  ])
  const html = readFileSync(at('a.html'), 'utf8')
  expect([printed.stdout, readFileSync(at('b.html'), 'utf8')]).toEqual([`${html}\n`, html])
  expect(readdirSync(at('charts'))).toContain('words-1.svg')
  expect(JSON.parse(readFileSync(at('mix.json'), 'utf8'))).toHaveLength(60)
  for (const { status, stderr } of [refused, twice])
    expect([status, stderr]).toEqual([2, expect.stringContaining('would overwrite')])
})

test('importing the package loads no library for files, languages or charts', async () => {
  const { stdout, stderr } = await script(`
    import { loadedPackages } from './bench/input/loaded-packages.mjs'
    console.log(JSON.stringify(await loadedPackages(() => import('collapsar'))))`)
  expect(JSON.parse(stdout), stderr).toEqual([
    'detect-libc',
    'fastest-levenshtein',
    'fft.js',
    'valibot',
  ])
})
