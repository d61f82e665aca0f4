// AD-LDA, HD-LDA and AD-HDP through the public surface.

import { createCorpus, fitHdp, fitLda, loadModel, renderReport } from 'collapsar'
import { describe, expect, test, vi } from 'vitest'
import { storedFileFromBytes, storedFileToBytes } from '../../dist/store/files.js'
import { drawsOf, themedTexts, unevenDocuments } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { INSTRUCTION_SETS } from '../support/kernels.js'

const labelled = unevenDocuments({ count: 30, longest: 60 }).map((tokens, at) => ({
  tokens,
  label: at % 3,
}))
const corpus = await createCorpus(labelled)
const BRIEF = { seed: 1, warmup: 10, draws: 3 }

test.each([{}, { alpha: 0.3, beta: 0.1 }])(
  'AD-LDA on one shard is collapsed Gibbs (%o)',
  async (priors) => {
    const fitted = async (how) =>
      drawsOf(await fitLda(corpus, { topics: 19, ...BRIEF, ...priors, ...how }))
    const collapsed = await fitted({ method: 'collapsed' })
    expect(await fitted({ method: 'ad-lda', shards: 1 })).toEqual(collapsed)
    expect(await fitted({ method: 'ad-lda', shards: 2 })).not.toEqual(collapsed)
  },
)

describe.each([
  ['AD-LDA', fitLda, { method: 'ad-lda', topics: 19, shards: 'label' }],
  ['HD-LDA', fitLda, { method: 'hd-lda', topics: 19 }],
  ['HD-LDA with wide assignments', fitLda, { method: 'hd-lda', topics: 256, shards: 2 }],
  ['the HDP', fitHdp, { startTopics: 1, topConcentration: 200, concentration: 200 }],
  ['AD-HDP', fitHdp, { shards: 'label', maxTopics: 200 }],
])('%s', (_, fitWith, options) => {
  const fitted = (more) => fitWith(corpus, { ...BRIEF, ...options, ...more })

  test('gives the same bits on any backend, instruction set and number of threads', async () => {
    const expected = drawsOf(await fitted({ backend: 'typescript' }))
    for (const [at, simd] of INSTRUCTION_SETS.entries()) {
      vi.stubEnv('COLLAPSAR_SIMD', simd)
      expect(drawsOf(await fitted({ backend: 'native', threads: at + 1 }))).toEqual(expected)
    }
  })

  test('resumes to the answer of an unbroken run', async () => {
    const checkpoint = { path: folderWith()('fit.checkpoint') }
    await fitted({ checkpoint, draws: 1 })
    const [resumed, unbroken] = [await fitted({ checkpoint }), await fitted()]
    expect(Buffer.compare(await resumed.toBytes(), await unbroken.toBytes())).toBe(0)
  })
})

/** Each topic's tokens among the documents that pass the test, and its tokens of one word. */
function recount(model, isCounted, word) {
  const [sizes, ofWord] = [0, 0].map(() => new Array(model.topicCount).fill(0))
  for (const [at, { label, tokens }] of labelled.entries()) {
    for (const [token, topic] of isCounted(label) ? model.assignments(at).entries() : []) {
      sizes[topic]++
      ofWord[topic] += Number(tokens[token] === word)
    }
  }
  return { sizes, ofWord }
}

test.each([
  [fitLda, { method: 'ad-lda', topics: 7 }],
  [fitHdp, {}],
])('the merged counts equal a recount of the assignments (%#)', async (fitWith, options) => {
  const model = await fitWith(corpus, { ...BRIEF, ...options, shards: 'label', draws: 1 })
  const { beta, vocabulary } = model
  const { sizes, ofWord } = recount(model, () => true, vocabulary[0])
  for (const [topic, size] of sizes.entries()) {
    const smoothed = (ofWord[topic] + beta) / (size + vocabulary.length * beta)
    expect(model.topicWords(topic)[0]).toBeCloseTo(smoothed, 7)
  }
})

test("so do those of HD-LDA's shards", async () => {
  const model = await fitLda(corpus, { ...BRIEF, method: 'hd-lda', topics: 7 })
  for (const { label, tokenCount, topicShares } of model.shards) {
    const { sizes } = recount(model, (other) => other === label)
    expect([...topicShares].map((share) => Math.round(share * tokenCount))).toEqual(sizes)
  }
})

describe('HD-LDA on two sites that spell a word differently', async () => {
  const SITES = ['<b>north</b>', 'south']
  const documents = themedTexts(120).map((text, at) => ({
    text: at % 2 === 0 ? text : text.replaceAll('goal', 'gol'),
    label: SITES[at % 2],
  }))
  const sites = await createCorpus(documents)
  const model = await fitLda(sites, { method: 'hd-lda', topics: 3, seed: 1, warmup: 60, draws: 10 })
  const { topics } = model.infer('striker referee keeper')
  const sport = topics.indexOf(Math.max(...topics))
  const chanceOf = (of, word) => of.topicWords(sport)[of.vocabulary.indexOf(word)]

  test("shows each site's version of the topic", async () => {
    const loaded = await loadModel(await model.toBytes({ documents: false }))
    expect(loaded.shards).toMatchObject(SITES.map((label) => ({ label, documentCount: 60 })))
    const [north, south] = SITES.map((label) => loaded.shardModel(label))
    expect(chanceOf(north, 'goal')).toBeGreaterThan(3 * chanceOf(north, 'gol'))
    expect(chanceOf(south, 'gol')).toBeGreaterThan(3 * chanceOf(south, 'goal'))
    expect((await loadModel(await south.toBytes())).topWords(sport)).toEqual(south.topWords(sport))
  })

  test('weighs the shards by the likelihood of a new document', () => {
    const words = ['gol', 'striker', 'gol', 'oven']
    const likelihoods = SITES.toReversed().map((label) => {
      const own = model.shardModel(label)
      const shares = own.infer(words).topics
      const chance = (word) =>
        shares.reduce(
          (sum, share, at) => sum + share * own.topicWords(at)[own.vocabulary.indexOf(word)],
          0,
        )
      return words.reduce((product, word) => product * chance(word), 1)
    })
    const [first] = model.inferShards(words)
    expect(first.label).toBe('south')
    expect(first.probability).toBeCloseTo(likelihoods[0] / (likelihoods[0] + likelihoods[1]), 5)
    expect(model.inferShards('zebra').map(({ probability }) => probability)).toEqual([0.5, 0.5])
  })

  test('has a report with the versions, in which labels stay text', async () => {
    const html = await renderReport(model)
    expect(html).toContain('Versions of the topics')
    expect(html).not.toContain(SITES[0])
    expect(html).toMatch(/b(&gt;|&#62;)north/)
  })

  test('refuses an unknown shard, a forged file, and a checkpoint of other labels', async () => {
    await expectRefusal(() => model.shardModel('east'), 'invalid-argument', '"east"')
    const file = await storedFileFromBytes('the model', await model.toBytes())
    file.content.hierarchy.shards[1].cells[0] = 1e6
    await expectRefusal(loadModel(await storedFileToBytes(file)), 'invalid-model-file', 'shards')

    const options = { method: 'hd-lda', ...BRIEF, checkpoint: { path: folderWith()('fit') } }
    await fitLda(sites, options)
    const moved = await createCorpus(documents.with(0, { ...documents[0], label: 'south' }))
    await expectRefusal(fitLda(moved, options), 'checkpoint-mismatch', 'other data')
  })
})

test.each([
  [{ shards: 2 }, `option "shards" does not go with the method 'partially-collapsed'`],
  [{ method: 'ad-lda', shards: 0 }, "'label' or a whole number"],
  [{ method: 'hd-lda', alpha: 0.1 }, 'option "alpha" does not go'],
  [{ method: 'hd-lda', beta: 'grid' }, 'Give "shards" a number'],
])('fitLda refuses %o', (options, message) =>
  expectRefusal(fitLda(corpus, options), 'invalid-option', message),
)

test('more shards than documents leave some empty', async () => {
  const two = await createCorpus([['a', 'b', 'a'], ['c']])
  const model = await fitLda(two, { method: 'hd-lda', shards: 5, ...BRIEF })
  expect(model.shards.map(({ tokenCount }) => tokenCount)).toEqual([0, 3, 0, 0, 1])
  const plain = await fitLda(two, { method: 'ad-lda', ...BRIEF })
  await expectRefusal(() => plain.inferShards('a'), 'not-available', "'hd-lda'")
})
