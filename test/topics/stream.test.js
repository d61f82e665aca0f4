import { readFileSync } from 'node:fs'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import {
  createCorpus,
  createTopicStream,
  loadModel,
  loadTopicStream,
  renderReport,
} from 'collapsar'
import { describe, expect, test, vi } from 'vitest'
import { readFileOrBytes, storedFileToBytes } from '../../dist/store/files.js'
import { THEMES, themedTexts, unevenDocuments } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { INSTRUCTION_SETS } from '../support/kernels.js'

const EM = { batchSize: 10, sweeps: 8 }
const METHODS = [
  ...['gibbs-em', 'gibbs-em++', 'variational-em', 'variational-em++', 'online-hdp'].map(
    (method) => ({
      method,
      ...EM,
    }),
  ),
  { method: 'o-lda', prefix: 15 },
  { method: 'incremental-gibbs', prefix: 15, reservoir: 50 },
  { method: 'particle-filter', prefix: 15, particles: 6, reservoir: 40, resampleAt: 0.7 },
]
const DOCUMENTS = unevenDocuments({ count: 45, longest: 40 })

async function fed(options, ...calls) {
  const stream = await createTopicStream({ topics: 3, seed: 1, ...options })
  await Promise.all(calls.map((documents) => stream.add(documents)))
  return stream
}

const bytesOf = async (stream) =>
  Buffer.from(await (await stream.snapshot()).toBytes()).toString('base64')

/** For each theme, the topic that it has most of. */
const topicsOfThemes = (model) =>
  THEMES.map((words) => model.infer(words).topics).map((shares) =>
    shares.indexOf(Math.max(...shares)),
  )

describe.each(METHODS)('$method', (options) => {
  test('finds the themes, and keeps their numbers', async () => {
    const stream = await fed({ ...options, topics: 6 }, themedTexts(300))
    const first = topicsOfThemes(await stream.snapshot())
    expect(new Set(first).size).toBe(3)
    await stream.add(themedTexts(90, 2))
    expect(topicsOfThemes(await stream.snapshot())).toEqual(first)
  })

  test('gives one answer however calls are cut, overlapped, saved or looked at', async () => {
    const whole = await fed(options, DOCUMENTS)
    const wanted = await bytesOf(whole)
    const singly = await fed(options, ...DOCUMENTS.map((document) => [document]))
    expect(await bytesOf(singly)).toBe(wanted)
    let stream = await fed(options)
    for (const [from, to] of [
      [0, 7],
      [7, 33],
      [33, 45],
    ]) {
      await stream.add(DOCUMENTS.slice(from, to))
      if (from > 0) await stream.snapshot()
      stream = await loadTopicStream(await stream.toBytes())
    }
    expect(await bytesOf(stream)).toBe(wanted)
    expect(stream.logEvidence).toBe(whole.logEvidence)
  })

  test('gives the same bits on every backend', async () => {
    // Without a prefix, whose kernels have their own tests.
    const wide = { ...options, topics: 19, ...('prefix' in options && { prefix: 0 }) }
    const wanted = await bytesOf(await fed({ ...wide, backend: 'typescript' }, DOCUMENTS))
    for (const [at, simd] of INSTRUCTION_SETS.entries()) {
      vi.stubEnv('COLLAPSAR_SIMD', simd)
      expect(await bytesOf(await fed({ ...wide, threads: 3 - at }, DOCUMENTS))).toBe(wanted)
    }
  })
})

describe('words', () => {
  test('are taken in up to the cap, with a warning after it', async () => {
    const model = await (await fed({ maxWords: 2 }, [['a', 'b', 'c', 'b'], ['d']])).snapshot()
    expect(model.vocabulary).toEqual(['b', 'a'])
    expect([model.documentCount, model.tokenCount]).toEqual([2, 3])
    expect(model.warnings).toEqual([
      { code: 'empty-documents', message: expect.stringContaining('1 document') },
      { code: 'vocabulary-full', message: expect.stringContaining('2 tokens') },
    ])
  })

  test('wait for enough documents, also across a save', async () => {
    const stream = await fed({ minDocuments: 2 }, [['a', 'a', 'b']])
    const resumed = await loadTopicStream(await stream.toBytes())
    await resumed.add([['b', 'c']])
    expect((await resumed.snapshot()).vocabulary).toEqual(['b'])
  })

  test('come from text, stems, bags and corpora', async () => {
    const stream = await fed({ stem: true }, ['The running dogs', { tokens: ['run'], counts: [3] }])
    await stream.add(await createCorpus([['dog']]))
    const model = await stream.snapshot()
    expect([model.vocabulary, model.tokenCount]).toEqual([['running', 'dogs'], 6])
    expect(model.infer('the dog runs')).toMatchObject({ known: 2, unknown: 0 })
  })
})

describe('bad input', () => {
  function* longInput(last) {
    for (let at = 0; at < 300; at++) yield new Array(1000).fill(`new${at % 7}`)
    yield last
  }

  test.each([
    ['a short call', () => ['fine', 'also fine', 7], 'Document 2 is 7'],
    ['a call of several chunks', () => longInput({ text: 1 }), 'Document 300 has the text 1'],
  ])('rejects %s and leaves the stream as it was', async (_, input, message) => {
    const stream = await fed({ ...EM, sweeps: 1 }, DOCUMENTS)
    const before = await stream.toBytes()
    await expectRefusal(stream.add(input()), 'invalid-document', message)
    expect(Buffer.compare(await stream.toBytes(), before)).toBe(0)
    await stream.add(DOCUMENTS)
    expect(await bytesOf(stream)).toBe(
      await bytesOf(await fed({ ...EM, sweeps: 1 }, DOCUMENTS, DOCUMENTS)),
    )
  })

  test('an abort does the same', async () => {
    const stream = await fed(EM, DOCUMENTS)
    const controller = new AbortController()
    function* input() {
      yield 'one more'
      controller.abort('enough')
      yield 'and another'
    }
    await expect(stream.add(input(), { signal: controller.signal })).rejects.toBe('enough')
    expect(stream.documentCount).toBe(DOCUMENTS.length)
  })

  test.each([
    [{ particles: 5 }, 'invalid-option', `"particles" does not apply to the method 'gibbs-em'`],
    [{ method: 'o-lda', alpha: 'learn' }, 'invalid-option', '"alpha" must be a number'],
    [{ halflife: 5 }, 'unknown-option', 'Did you mean "halfLife"?'],
    [{ vocabulary: ['a', 'b'], maxWords: 1 }, 'invalid-option', 'at least the 2 words'],
    [{ topics: 65536, maxWords: 4e6 }, 'too-large', 'Lower "topics"'],
  ])('refuses the options %j', (options, code, message) =>
    expectRefusal(createTopicStream(options), code, message),
  )

  test('refuses one text for a list, and a snapshot of nothing', async () => {
    const stream = await fed({}, ['the'])
    await expectRefusal(stream.add('text'), 'invalid-argument', 'needs a list')
    await expectRefusal(stream.snapshot(), 'empty-corpus', 'no words yet')
  })

  test.each([
    [METHODS[0], ({ state }) => state.alpha.fill(NaN), 'state.alpha'],
    [METHODS[0], ({ intake }) => intake.waiting.tokens.fill(1e6), 'intake.waiting'],
    [METHODS[7], ({ state }) => state.slotWords.fill(1e6), 'state.slotWords'],
    [METHODS[7], ({ state }) => state.words.blockOf.fill(1), 'state.words'],
  ])('refuses a damaged file (%#)', async (options, damage, field) => {
    const { file } = await readFileOrBytes('test', await (await fed(options, DOCUMENTS)).toBytes())
    damage(file.content)
    await expectRefusal(loadTopicStream(await storedFileToBytes(file)), 'invalid-model-file', field)
  })
})

test('an input of several chunks, whose words keep coming, gives the answer of short calls', async () => {
  const long = unevenDocuments({ count: 1500, words: 20_000, longest: 1200 })
  const calls = [0, 1, 2, 3, 4].map((part) => long.slice(300 * part, 300 * part + 300))
  const options = { sweeps: 1, batchSize: 70 }
  expect(
    (await bytesOf(await fed(options, long))) === (await bytesOf(await fed(options, ...calls))),
  ).toBe(true)
})

test('a pipeline can end in it, and keeps what came before a bad document', async () => {
  const stream = await fed(EM)
  await pipeline(Readable.from(DOCUMENTS), stream.writable())
  expect(await bytesOf(stream)).toBe(await bytesOf(await fed(EM, DOCUMENTS)))
  const failing = pipeline(Readable.from(['one', 'two', 3, 'four']), stream.writable())
  await expectRefusal(failing, 'invalid-document', 'Document 2')
  expect(stream.documentCount).toBe(DOCUMENTS.length + 2)
})

test('a checkpoint resumes, and is left alone by other options', async () => {
  const checkpoint = { path: folderWith()('stream.collapsar'), everySeconds: 0 }
  await fed({ ...EM, checkpoint }, DOCUMENTS.slice(0, 25))
  const resumed = await fed({ checkpoint, seed: undefined }, DOCUMENTS.slice(25))
  expect(await bytesOf(resumed)).toBe(await bytesOf(await fed(EM, DOCUMENTS)))
  const before = readFileSync(checkpoint.path)
  await expectRefusal(fed({ checkpoint, topics: 4 }), 'checkpoint-mismatch', '"topics" was 3')
  expect(readFileSync(checkpoint.path).equals(before)).toBe(true)
  await expectRefusal(loadModel(checkpoint.path), 'invalid-model-file', 'loadTopicStream')
})

test('a snapshot is an ordinary topic model that later documents do not change', async () => {
  const stream = await fed({}, themedTexts(30))
  const model = await stream.snapshot()
  const bytes = await model.toBytes()
  await stream.add(themedTexts(200, 2))
  const loaded = await loadModel(bytes, 'topic-stream')
  expect(loaded.infer('goal keeper')).toEqual(model.infer('goal keeper'))
  expect(await loaded.perplexity(themedTexts(9, 3))).toBeLessThan(18)
  expect(await renderReport(loaded)).toContain('striker')
  await expectRefusal(loadTopicStream(bytes), 'wrong-model-kind', 'not a stream')
})

test("the filter shows each particle's topics and weight", async () => {
  const stream = await fed(
    { method: 'particle-filter', prefix: 0, particles: 5, resampleAt: 0 },
    DOCUMENTS,
  )
  const weights = stream.particleWeights
  const heaviest = weights.indexOf(Math.max(...weights))
  const wordsOf = async (particle) => (await stream.snapshot({ particle })).topWords(0)
  expect(await wordsOf(heaviest)).toEqual(await wordsOf(undefined))
  expect(await wordsOf((heaviest + 1) % 5)).not.toEqual(await wordsOf(undefined))
})
