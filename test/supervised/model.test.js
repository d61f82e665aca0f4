// fitSupervisedLda as users meet it.

import { createCorpus, fitSupervisedLda, loadModel, renderCharts, renderReport } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { testContract } from '../support/contract.js'
import { generatedCorpus, THEMES, themedTexts, unevenDocuments } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { collapsar } from '../support/processes.js'

const NAMES = ['sport', '<b>food</b>', 'space']
const labelled = (texts, labelOf) =>
  texts.map((text, at) => ({ id: `d${at}`, text, label: labelOf(at % 3, at) }))
const themed = await createCorpus(
  labelled(themedTexts(90), (theme, at) => (at < 60 ? NAMES[theme] : undefined)),
)
const unseen = labelled(themedTexts(30, 7), (theme) => NAMES[theme])
const total = (items) => items.reduce((sum, { contribution }) => sum + contribution, 0)

const uneven = (labelOf) =>
  createCorpus(
    unevenDocuments({ count: 30, words: 60, longest: 40 }).map((tokens, at) => ({
      tokens,
      label: at === 5 ? undefined : labelOf(at),
    })),
  )
const SWEEPS = { warmup: 6, draws: 4 }

describe.each([
  [(at) => `c${at % 9}`, SWEEPS],
  [(at) => at % 2, { ...SWEEPS, kernel: 'light', topics: 270 }],
  [(at) => `c${at % 5}`, { ...SWEEPS, kernel: 'light', loss: 'logistic', lossWeight: 3 }],
  [(at) => `c${at % 3}`, { ...SWEEPS, multiclass: 'one-against-all' }],
  [(at) => at / 7, SWEEPS],
  [(at) => `c${at % 3}`, { method: 'cvb0', iterations: 45, tolerance: 0 }],
  [(at) => `c${at % 3}`, { method: 'map', iterations: 45, tolerance: 0 }],
])('labels %s with %j', (labelOf, how) => {
  testContract(async (more) =>
    fitSupervisedLda(await uneven(labelOf), { topics: 19, seed: 3, ...how, ...more }),
  )
})

test.each([
  {},
  { kernel: 'light' },
  { multiclass: 'one-against-all', topics: 3 },
  { loss: 'logistic' },
  { method: 'cvb0' },
  { method: 'cvb0', classifier: 'cvb0-1' },
  { method: 'map' },
])('%j learns classes from a corpus with some unlabelled documents', async (how) => {
  const model = await fitSupervisedLda(themed, { seed: 1, ...how })
  expect(await model.evaluate(unseen)).toMatchObject({ documentCount: 30, accuracy: 1, macroF1: 1 })
  const many = await model.predictMany(unseen)
  expect(await model.predictMany(unseen, { backend: 'typescript' })).toEqual(many)
  const served = await loadModel(await model.toBytes({ documents: false }), 'supervised-lda')
  expect(unseen.map((document) => served.predict(document))).toEqual(many)
  expect('probability' in many[0].scores[0]).toBe('method' in how)
  expect(model.predict('nothing known here')).toMatchObject({ known: 0, label: expect.any(String) })

  const { label, baseline, topics, words } = model.explain(unseen[1])
  expect([label, THEMES[1].includes(words[0].word)]).toEqual([NAMES[1], true])
  expect(THEMES[1]).toContain(model.topWords(topics[0].topic, 1)[0].word)
  expect(total(words)).toBeCloseTo(total(topics), 2)
  if (!how.method) expect(baseline + total(topics)).toBeCloseTo(many[1].scores[0].score, 5)
  expect(await renderReport(model)).toContain('For and against &lt;b&gt;food')
  expect((await fitSupervisedLda(themed, model.settings)).topicWeights('sport')).toEqual(
    model.topicWeights('sport'),
  )
})

const made = generatedCorpus({
  count: 500,
  length: 60,
  words: 200,
  topics: 4,
  alphas: [0.3],
  betas: [0.1],
})
async function evaluated(labelOf, options) {
  const documents = made.documents.map((tokens, at) => ({
    tokens,
    label: labelOf(made.mixtures[at]),
  }))
  const model = await fitSupervisedLda(await createCorpus(documents.slice(0, 400)), {
    seed: 1,
    ...options,
  })
  return { model, ...(await model.evaluate(await createCorpus(documents.slice(400)))) }
}

test('a number, even as a numeral, is predicted on its own scale', async () => {
  const { model, rSquared, rmse } = await evaluated(([first, second]) =>
    (1000 + 50 * first - 20 * second).toFixed(1),
  )
  expect(model.settings).toMatchObject({ responseType: 'number', loss: 'epsilon-insensitive' })
  // Sixty tokens leave about 4% of the variance unknown.
  expect([rSquared > 0.85, rmse < 8]).toEqual([true, true])
  const { label, baseline, topics } = model.explain(made.documents[0])
  expect(baseline + total(topics)).toBeCloseTo(label, 2)
  expect(Object.keys(await renderCharts(model))).toContain('weights')
})

test('lists of labels are predicted one by one', async () => {
  const { model, microF1 } = await evaluated((mixture) =>
    ['a', 'b', 'c'].filter((_, topic) => mixture[topic] > 0.25),
  )
  expect(model.classes).toEqual(['a', 'b', 'c'])
  expect(microF1).toBeGreaterThan(0.85)
})

test('one label in a list is the same fit as two classes', async () => {
  const options = { topics: 4, warmup: 5, draws: 5 }
  const listed = await evaluated(([share]) => (share > 0.25 ? ['yes'] : []), options)
  const binary = await evaluated(([share]) => share > 0.25, options)
  expect(listed.model.topicWeights('yes')).toEqual(binary.model.topicWeights(true))
  expect(listed.accuracy).toBe(binary.accuracy)
})

test('only an unweighted logistic fit calls its scores probabilities', async () => {
  const scoresOf = async (options) =>
    (await evaluated(([share]) => share > 0.25, options)).model.predict(made.documents[0]).scores
  const [first, second] = await scoresOf({ loss: 'logistic' })
  expect(first.probability + second.probability).toBeCloseTo(1, 12)
  expect((await scoresOf({ loss: 'logistic', lossWeight: 2 }))[0]).not.toHaveProperty('probability')
})

test('an evaluation counts as by hand, with a class that the model never saw', async () => {
  const model = await fitSupervisedLda(themed, { seed: 1 })
  const { accuracy, byLabel } = await model.evaluate([
    unseen[0],
    { ...unseen[3], label: 'new' },
    'no label',
  ])
  expect(accuracy).toBe(0.5)
  expect(byLabel).toEqual([
    { label: 'sport', count: 1, precision: 0.5, recall: 1, f1: 2 / 3 },
    { label: 'new', count: 1, precision: 0, recall: 0, f1: 0 },
  ])
  await expectRefusal(model.evaluate(['no label']), 'invalid-data', 'none has a label')
  await expectRefusal(() => model.topicWeights('spot'), 'invalid-argument', 'Did you mean "sport"')
  await expectRefusal(() => model.classAlpha('sport'), 'not-available', 'topicWeights')
})

test.each([
  [() => 'a', {}, 'invalid-data', 'every labelled document has "a"'],
  [() => undefined, {}, 'invalid-data', 'no document has a label'],
  [(_, at) => (at === 4 ? 7 : 'a'), {}, 'invalid-document', /mixed types.*"d0".*"d4" has 7/],
  [
    (_, at) => (at === 4 ? 'n/a' : `${at}.5`),
    {},
    'invalid-document',
    '"d4" has the label "n/a", which is not a number',
  ],
  [(theme) => [theme], { responseType: 'class' }, 'invalid-document', 'not a single class'],
  [(theme) => theme, { loss: 'hinge' }, 'invalid-option', 'see "responseType"'],
  [(theme) => theme, { method: 'cvb0' }, 'invalid-option', 'one class for each document'],
  [(theme) => NAMES[theme], { method: 'map', draws: 5 }, 'invalid-option', "choose 'medlda'"],
  [
    (theme) => NAMES[theme],
    { loss: 'logistic', lossWeight: 1.5 },
    'invalid-option',
    'whole number',
  ],
  [(theme) => NAMES[theme], { los: 'hinge' }, 'unknown-option', 'Did you mean "loss"'],
])('refuses labels %s with %j', async (labelOf, options, code, message) => {
  const corpus = await createCorpus(labelled(themedTexts(40), labelOf))
  await expectRefusal(fitSupervisedLda(corpus, options), code, message)
})

test('the command fits, tests, saves and predicts', async () => {
  const lines = (documents) => documents.map((each) => JSON.stringify(each)).join('\n')
  const at = folderWith({
    'train.jsonl': lines(labelled(themedTexts(), (theme) => NAMES[theme])),
    'test.jsonl': lines(unseen),
  })
  const fitted = await collapsar([
    'supervised',
    at('train.jsonl'),
    '--test',
    at('test.jsonl'),
    '--seed',
    '1',
    '--out',
    at('model'),
  ])
  expect(fitted.stdout).toContain('On 30 test documents: 100.0% right')
  const inferred = await collapsar(['infer', at('model'), at('test.jsonl'), '--json'])
  expect(JSON.parse(inferred.stdout).map(({ label }) => label)).toEqual(
    unseen.map(({ label }) => label),
  )
})
