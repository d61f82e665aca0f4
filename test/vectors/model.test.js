// Topics of vectors, their files, and the classifier on any topics, as users meet them.

import { gzipSync } from 'node:zlib'
import {
  createCorpus,
  createVectorCorpus,
  extendVectorTopics,
  fitLda,
  fitTopicClassifier,
  fitVectorTopics,
  loadModel,
  readVectorCorpus,
  renderReport,
} from 'collapsar'
import { describe, expect, test } from 'vitest'
import { runAtOnce } from '../../dist/data/steps.js'
import { featureRows } from '../../dist/topics/classifier/features.js'
import { testContract } from '../support/contract.js'
import { dirichlet, themedTexts } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { range } from '../support/matrices.js'
import { collapsar } from '../support/processes.js'
import { seededUniform } from '../support/statistics.js'
import { centreOf, npyFile, themedBags } from '../support/vectors.js'

const corpus = await createVectorCorpus([...themedBags(), { id: '<i>', vectors: [] }])
const unseen = themedBags({ count: 9, seed: 2 })
const leading = (shares) => shares.indexOf(Math.max(...shares))
const gapTo = (model, cluster) =>
  Math.min(
    ...range(model.clusterCount).map((at) =>
      Math.hypot(...centreOf(cluster).map((value, axis) => value - model.cluster(at).centre[axis])),
    ),
  )

describe.each([
  { iterations: 7, alpha: 'by-class' },
  { method: 'stochastic', iterations: 3, batchSize: 20 },
  { method: 'collapsed', warmup: 3, draws: 3, alpha: 'by-class' },
])('%j', (how) => {
  const stopsIn = how.method === 'collapsed' ? ['sampling'] : undefined
  testContract(
    (more) => fitVectorTopics(corpus, { topics: 9, maxClusters: 19, seed: 3, ...how, ...more }),
    stopsIn,
  )
})

test.each([
  {},
  { method: 'stochastic', batchSize: 10 },
  { method: 'collapsed', warmup: 30, draws: 10 },
])('%j finds the clusters, and tells the themes apart', async (how) => {
  const model = await fitVectorTopics(corpus, { topics: 6, seed: 1, alpha: 'by-class', ...how })
  expect(Math.max(...range(6).map((cluster) => gapTo(model, cluster)))).toBeLessThan(1)
  expect(model.clusterCount).toBeLessThan(model.settings.maxClusters / 2)
  expect(await model.evaluate(unseen)).toMatchObject({ accuracy: 1 })
  const many = await model.inferMany(unseen)
  expect(many[0].clusters[0]).not.toBe(many[0].clusters[1])
  const served = await loadModel(await model.toBytes({ documents: false }), 'vector-topics')
  expect(served.infer(Float32Array.from(unseen[4].vectors.flat()))).toEqual(many[4])
  expect(served.predict(unseen[4])).toEqual((await model.predictMany(unseen))[4])
  expect(model.documentTopics(7)).toEqual(model.infer(corpus.document(7)).topics)
  expect(await renderReport(served)).toContain('Sizes of the clusters')
  expect(await renderReport(model)).not.toContain('<i>')
  await expectRefusal(() => served.documentTopics(0), 'documents-omitted', 'full file')
})

const plain = await fitVectorTopics(corpus, { topics: 3, seed: 1 })
const later = themedBags({
  count: 30,
  seed: 3,
  clustersOf: (theme) => (theme === 1 ? [2, 3, 15] : [2 * theme, 2 * theme + 1]),
})

describe('an extension', () => {
  testContract((more) =>
    extendVectorTopics(plain, later.slice(0, 6), { seed: 1, iterations: 2, ...more }),
  )

  test("finds a cluster that only the new documents have, and keeps the topics' numbers", async () => {
    const grown = await extendVectorTopics(plain, later, { seed: 2 })
    expect([gapTo(plain, 15) > 5, gapTo(grown, 15) < 1]).toEqual([true, true])
    const topicsOf = (model) => range(3).map((document) => leading(model.documentTopics(document)))
    expect(new Set(topicsOf(plain)).size).toBe(3)
    expect(topicsOf(grown)).toEqual(topicsOf(plain))
    expect(range(3).map((at) => leading(grown.documentTopics(46 + at)))).toEqual(topicsOf(plain))
    expect([grown.documentCount, grown.document(47).id]).toEqual([76, 'd1'])
  })
})

test('too few clusters are a warning', async () => {
  const { warnings } = await fitVectorTopics(corpus, { topics: 3, seed: 1, maxClusters: 2 })
  expect(warnings.map(({ code }) => code)).toContain('cluster-limit')
})

test.each([
  [
    [
      [[1, 2]],
      {
        id: 'b',
        vectors: [
          [1, 2],
          [1, 2, 3],
        ],
      },
    ],
    'invalid-document',
    'Document "b" has 3 values, not 2, in vector 1',
  ],
  [
    [
      [
        [1, 2],
        [NaN, 2],
      ],
    ],
    'invalid-document',
    /Document 0 has NaN.*in vector 1/,
  ],
  [[[1, 2]], 'invalid-document', 'not a list of numbers'],
  [[new Float32Array(4)], 'invalid-document', 'set the option "dimensions"'],
  [['text'], 'invalid-document', 'needs a list of "vectors"'],
  [[[], []], 'empty-corpus', 'no vectors in 2 documents'],
])('refuses the documents %j', (documents, code, message) =>
  expectRefusal(createVectorCorpus(documents), code, message),
)

test('refuses what does not go together', async () => {
  await expectRefusal(
    fitVectorTopics(await createVectorCorpus([[[1], [1]]])),
    'invalid-data',
    'all the same',
  )
  await expectRefusal(fitVectorTopics(corpus, { draws: 5 }), 'invalid-option', '"iterations"')
  await expectRefusal(
    fitVectorTopics(await createCorpus(['text'])),
    'invalid-argument',
    'createVectorCorpus',
  )
  await expectRefusal(() => plain.infer([[1, 2]]), 'invalid-document', '2 values, not 4')
  await expectRefusal(() => plain.predict(unseen[0]), 'not-available', "'by-class'")
})

describe('files', () => {
  const vectorsIn = (read) =>
    range(read.documentCount).map((at) => read.document(at).vectors.map((vector) => [...vector]))
  const EXPECTED = [
    [
      [1, -2, 0.5],
      [4, 5, 6],
    ],
  ]
  const values = EXPECTED.flat(2)

  test.each([
    ['floats', npyFile(Float32Array.from(values), { descr: '<f4', shape: [2, 3] })],
    [
      'gzip and three axes',
      gzipSync(npyFile(Float64Array.from(values), { descr: '<f8', shape: [1, 2, 3], version: 2 })),
    ],
    [
      'big-endian numbers',
      npyFile(Buffer.from(Float32Array.from(values).buffer).swap32(), {
        descr: '>f4',
        shape: [2, 3],
      }),
    ],
    [
      'columns first',
      npyFile(Float32Array.of(1, 4, -2, 5, 0.5, 6), { descr: '<f4', shape: [2, 3], order: 'True' }),
    ],
    [
      'half floats',
      npyFile(Uint16Array.of(0x3c00, 0xc000, 0x3800, 0x4400, 0x4500, 0x4600), {
        descr: '<f2',
        shape: [2, 3],
      }),
    ],
    [
      'JSON Lines with a byte-order mark',
      Buffer.from(`\ufeff{"vectors":${JSON.stringify(EXPECTED[0])}}\r\n\r\n`),
    ],
  ])('reads %s', async (_, bytes) => {
    expect(vectorsIn(await readVectorCorpus(bytes))).toEqual(EXPECTED)
  })

  test("a folder's files are documents, labelled by their subfolders", async () => {
    const file = npyFile(Uint8Array.of(1, 2), { descr: '|u1', shape: [1, 2] })
    const read = await readVectorCorpus(
      folderWith({ 'cats/a.npy': file, 'dogs/b.npy': file, 'README.md': 'notes' })(),
    )
    expect(read.document(1)).toMatchObject({ id: 'dogs/b.npy', label: 'dogs' })
  })

  test.each([
    [
      npyFile(new Float32Array(5), { descr: '<f4', shape: [2, 3] }),
      'needs 24 bytes, but the file has 20',
    ],
    [npyFile(new Float32Array(0), { descr: '<f4', shape: [1e15, 0] }), "the array's shape"],
    [npyFile(new Float32Array(3), { descr: '<f4', shape: [3] }), "the array's shape is (3)"],
    [npyFile(new Float64Array(1), { descr: '|O', shape: [1, 1] }), 'not plain numbers'],
    [
      npyFile(Float32Array.of(1, 2, 3, NaN), { descr: '<f4', shape: [2, 1, 2] }),
      'document 1 has NaN',
    ],
    [Buffer.from('PK\x03\x04 and more'), '.npz'],
    [
      Buffer.from('{"vectors":[[1]]}\n{"vectors":[[1,2]]}'),
      'line 2: the document has 2 values, not 1',
    ],
    [Buffer.from('{"vector":[[1]]}'), 'Did you mean "vector"?'],
  ])('refuses a bad file (%#)', (bytes, message) =>
    expectRefusal(readVectorCorpus(bytes), 'malformed-input', message),
  )

  test('the commands fit, extend and infer', async () => {
    const lines = (documents) => documents.map((each) => JSON.stringify(each)).join('\n')
    const at = folderWith({ 'old.jsonl': lines(themedBags()), 'new.jsonl': lines(unseen) })
    await collapsar([
      'vectors',
      at('old.jsonl'),
      '--alpha',
      'by-class',
      '--seed',
      '1',
      '--out',
      at('model'),
    ])
    const grown = await collapsar([
      'vectors',
      at('new.jsonl'),
      '--extend',
      at('model'),
      '--seed',
      '1',
      '--out',
      at('grown'),
    ])
    expect(grown.stdout).toContain('54 documents')
    const { stdout } = await collapsar(['infer', at('grown'), at('new.jsonl'), '--json'])
    expect(JSON.parse(stdout).map(({ label }) => label)).toEqual(unseen.map(({ label }) => label))
  })
})

describe('a classifier on topics', () => {
  const uniform = seededUniform(1)
  const rows = range(400).map(() => dirichlet(uniform, 1, 3))
  // No straight line parts a band from what is on both sides of it.
  const labels = rows.map(([share]) => (share > 0.2 && share < 0.5 ? 'band' : 'rest'))

  testContract(
    (more) =>
      fitTopicClassifier(
        rows.slice(0, 40),
        range(40).map((at) => `c${at % 3}`),
        { seed: 1, folds: 3, ...more },
      ),
    ['trials'],
  )

  test("its features' products are the intersection kernel, to a quarter of a step", () => {
    const { starts, columns, values } = runAtOnce(featureRows('', rows, range(20), 3))
    const featuresOf = (row) =>
      new Map(
        range(starts[row + 1] - starts[row]).map((at) => [
          columns[starts[row] + at],
          values[starts[row] + at],
        ]),
      )
    for (const row of range(19)) {
      const other = featuresOf(row + 1)
      const product = [...featuresOf(row)].reduce(
        (sum, [column, value]) => sum + value * (other.get(column) ?? 0),
        -1,
      )
      const kernel = rows[row].reduce(
        (sum, share, topic) => sum + Math.min(share, rows[row + 1][topic]),
        0,
      )
      expect(Math.abs(product - kernel)).toBeLessThan(0.025)
    }
  })

  test('it learns a band, and asks for the rows nearest its edges', async () => {
    const classifier = await fitTopicClassifier(
      rows,
      labels.map((label, at) => (at < 300 ? label : null)),
      { seed: 1 },
    )
    expect(classifier.documentCount).toBe(300)
    expect(
      (await classifier.evaluate(rows.slice(300), labels.slice(300))).accuracy,
    ).toBeGreaterThan(0.93)
    for (const { index } of await classifier.chooseToLabel(rows, 5)) {
      expect(Math.min(Math.abs(rows[index][0] - 0.2), Math.abs(rows[index][0] - 0.5))).toBeLessThan(
        0.03,
      )
    }
    expect(await renderReport(classifier)).toContain('Cross-validation')
    await expectRefusal(() => classifier.predict([0.5, 0.5]), 'invalid-data', '3 shares')
    await expectRefusal(fitTopicClassifier(rows, labels.slice(1)), 'invalid-argument', '399 labels')
  })

  test('it takes the features of words and of vectors alike', async () => {
    const lda = await fitLda(await createCorpus(themedTexts()), { topics: 3, seed: 1 })
    for (const features of [
      await lda.topicFeatures(themedTexts(9, 4)),
      await plain.topicFeatures(unseen),
    ]) {
      const classifier = await fitTopicClassifier(features.slice(0, 6), [0, 1, 2, 0, 1, 2], {
        penalty: 1,
      })
      expect((await classifier.predictMany(features.slice(6))).map(({ label }) => label)).toEqual([
        0, 1, 2,
      ])
    }
  })
})
