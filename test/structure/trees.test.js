// Tree priors: the samplers against enumerations, and links as users meet them.

import { createCorpus, fitLda, loadModel, refineLda, renderReport } from 'collapsar'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { runAtOnce } from '../../dist/data/steps.js'
import { Buckets, drawUnderBound } from '../../dist/kernels/tree-tokens.js'
import { Stream, streamKey } from '../../dist/numeric/random.js'
import { compileBranches } from '../../dist/topics/tree/compile.js'
import { addLinks } from '../../dist/topics/tree/links.js'
import { treeSampler } from '../../dist/topics/tree/sampler.js'
import { buildTables } from '../../dist/topics/tree/tables.js'
import { CRITICAL_T, zOfChain } from '../support/batches.js'
import { testContract } from '../support/contract.js'
import { THEMES, themedTexts, unevenDocuments } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { BACKENDS, kernelsWithBug, runTask } from '../support/kernels.js'
import { logJoint, problemOf } from '../support/lda-laws.js'
import { range } from '../support/matrices.js'
import { collapsar } from '../support/processes.js'
import { chiSquarePValue, LEVEL } from '../support/statistics.js'

const DOCUMENTS = [
  [0, 1],
  [1, 2],
]
const SAMPLERS = [
  { kernel: 'naive' },
  { kernel: 'bucket', sorting: false },
  { kernel: 'refined', sorting: true },
]

function nodes(lists, leafPrior) {
  const tops = lists.map(() => ({ parent: -1, prior: 1 }))
  return [
    ...tops,
    ...lists.flatMap((words, parent) => words.map((word) => ({ parent, word, prior: leafPrior }))),
  ]
}

const TREES = [
  ['no node', [], 0.65625],
  ['a node that changes nothing', nodes([[0, 1]], 0.5), 0.65625],
  ['a must-link', nodes([[0, 1]], 100), 0.79163],
  ['a cannot-link', nodes([[0, 1]], 0.01), 0.06965],
  ['a word with two senses', nodes(DOCUMENTS, 2), 0.72932],
]

function problemWith(branches, how, lists = DOCUMENTS) {
  const problem = problemOf(lists, {
    topics: 2,
    alpha: 0.5,
    beta: 0.5,
    warmup: 0,
    draws: 1,
    ...how,
  })
  const tree = runAtOnce(compileBranches(branches, problem.wordCounts.length, 0.5))
  return { ...problem, tree, start: new Uint8Array(problem.documents.tokens.length) }
}

function zOfSharing(branches, exact, how, kernels) {
  const shared = []
  const onState = (state) => {
    state.trace = []
    shared.push(Number(state.assignments[0] === state.assignments[1]))
  }
  runTask(
    treeSampler,
    { problem: problemWith(branches, { ...how, warmup: 5000 }), chain: 0 },
    { kernels, onState },
  )
  return zOfChain(shared, exact)
}

describe.each(BACKENDS)('on the $backend backend', ({ kernels }) => {
  describe.each(SAMPLERS)('the $kernel sampler', (how) => {
    test.each(TREES)('has the enumerated law under %s', (_, branches, exact) => {
      expect(zOfSharing(branches, exact, how, kernels)).toBeLessThan(CRITICAL_T)
    })
  })
})

test('that test notices a bound that is taken for the bucket itself', () => {
  const kernels = kernelsWithBug(
    'tree-tokens',
    'treeTokens',
    'point < total ? point : stream.uniform() * total',
    'point',
  )
  expect(zOfSharing(TREES[3][1], TREES[3][2], SAMPLERS[2], kernels)).toBeGreaterThan(CRITICAL_T)
})

test('a draw under a bound gives each bucket its own share', () => {
  const stream = new Stream(streamKey(1, 0, 0, 0))
  const counts = [0, 0, 0]
  for (let draw = 0; draw < 10_000; draw++) {
    const point = drawUnderBound(stream, 4, 5, () => 1)
    counts[Number(point >= 3) + Number(point >= 4)]++
  }
  expect(chiSquarePValue(counts, [0.6, 0.2, 0.2])).toBeGreaterThan(LEVEL)
  expect(chiSquarePValue(counts, [0.489, 0.311, 0.2])).toBeLessThan(LEVEL)
})

test('the buckets add up to the naive weights, and the bound holds, in a deep tree', () => {
  const branches = [
    { parent: -1 },
    { parent: 0, prior: 0.2 },
    ...[0, 1].map((word) => ({ parent: 1, word, prior: 3 })),
    { parent: 0, word: 1, prior: 0.7 },
    { parent: -1, word: 1 },
  ]
  const lists = [
    [0, 1, 1, 2, 0],
    [1, 2, 3, 1],
  ]
  const labels = fc.array(fc.nat(2), { minLength: 9, maxLength: 9 })
  const property = fc.property(labels, labels, (topics, senses) => {
    const problem = problemWith(branches, { topics: 3, kernel: 'refined', sorting: true }, lists)
    const state = {
      assignments: Uint8Array.from(topics),
      senses: Uint8Array.from(lists.flat(), (word, at) => (word === 1 ? senses[at] : 0)),
    }
    const tableFor = (kernel) =>
      runAtOnce(buildTables({ ...problem, settings: { ...problem.settings, kernel } }, state))
    const [listed, dense] = ['refined', 'naive'].map((kernel) => {
      const job = {
        ...tableFor(kernel),
        documents: problem.documents,
        alpha: Float64Array.of(0.1, 0.5, 2),
      }
      const buckets = new Buckets({
        ...job,
        previous: state.assignments,
        previousSenses: state.senses,
      })
      buckets.enter(0)
      return buckets
    })
    for (const word of range(4)) {
      const parts = ['word', 'document', 'smoothing'].map((bucket) => listed.walk(bucket, word))
      expect(parts[0] + parts[1] + parts[2]).toBeCloseTo(
        dense.weighAll(word).reduce((sum, each) => sum + each),
        12,
      )
      expect(parts[2]).toBeLessThanOrEqual(listed.bound(word) * (1 + 1e-12))
    }
  })
  fc.assert(property, { seed: 1, numRuns: 50 })
})

test.each(SAMPLERS)(
  "where each edge has the sum of those below, $kernel's joint law is LDA's",
  (how) => {
    const branches = [
      { parent: -1 },
      { parent: 0 },
      { parent: 1, word: 0 },
      { parent: 1, word: 1 },
      { parent: 0, word: 2 },
    ]
    const documents = [
      [0, 1, 1, 3],
      [2, 2, 0],
    ]
    const { assignments, trace } = runTask(treeSampler, {
      problem: problemWith(branches, how, documents),
      chain: 0,
    })
    expect(trace[0].logLikelihood).toBeCloseTo(
      logJoint({ documents, alpha: [0.5, 0.5], beta: 0.5 }, assignments),
      10,
    )
  },
)

test('cannot-links leave exactly the largest sets of words that can go together', () => {
  const pairs = fc.array(fc.uniqueArray(fc.nat(5), { minLength: 2, maxLength: 2 }), {
    maxLength: 6,
  })
  const property = fc.property(pairs, (extra) => {
    const cannot = [...range(5).map((word) => [word, word + 1]), ...extra]
    const branches = []
    addLinks('', { cannot: cannot.map((pair) => pair.map(String)) }, Number, 0.01, branches)
    const found = new Map()
    for (const { parent, word } of branches)
      if (word !== undefined) found.set(parent, found.get(parent) | (1 << word))
    const suits = (set) => cannot.every(([a, b]) => !((set >> a) & (set >> b) & 1))
    const largest = range(64).filter(
      (set) =>
        suits(set) && range(6).every((word) => (set >> word) & 1 || !suits(set | (1 << word))),
    )
    expect([...found.values()].sort((a, b) => a - b)).toEqual(largest)
  })
  fc.assert(property, { seed: 1, numRuns: 100 })
})

const uneven = await createCorpus(unevenDocuments({ count: 30, words: 60, longest: 40 }))
const ADVICE = {
  links: {
    must: [['w0', 'w1']],
    cannot: [
      ['w0', 'w7'],
      ['w7', 'w14'],
    ],
  },
  tree: [
    { parent: 'a', node: 'b' },
    { parent: 'b', word: 'w21' },
    { parent: 'b', word: 'w8' },
    { parent: 'a', word: 'w1' },
  ],
}

describe.each([...SAMPLERS, { topics: 270 }])('advice with %j', (how) => {
  testContract((more) =>
    fitLda(uneven, { topics: 19, seed: 3, warmup: 12, draws: 4, ...ADVICE, ...how, ...more }),
  )
})

const themed = await createCorpus(themedTexts())
const plain = await fitLda(themed, { topics: 3, seed: 1, beta: 0.01 })
const chance = (model, topic, word) => model.topicWords(topic)[model.vocabulary.indexOf(word)]
const homeOf = (model, word) =>
  range(model.topicCount).sort((a, b) => chance(model, b, word) - chance(model, a, word))[0]
const [first, second] = THEMES[0]

describe('a refinement', () => {
  testContract((more) =>
    refineLda(plain, { links: { must: [[first, THEMES[1][0]]] }, seed: 1, ...more }),
  )

  test("parts two words, keeps the topics' numbers, and keeps its links when more are added", async () => {
    const parted = await refineLda(await loadModel(await plain.toBytes()), {
      links: { cannot: [[first.toUpperCase(), second]] },
      seed: 1,
    })
    const joined = await refineLda(parted, {
      links: { must: [[THEMES[1][0], THEMES[2][0]]] },
      seed: 1,
    })
    expect(
      Math.min(...[first, second].map((word) => chance(plain, homeOf(plain, first), word))),
    ).toBeGreaterThan(0.1)
    for (const model of [parted, joined]) {
      for (const topic of range(3))
        expect(Math.min(chance(model, topic, first), chance(model, topic, second))).toBeLessThan(
          1e-4,
        )
      expect(THEMES.map((theme) => homeOf(model, theme[5]))).toEqual(
        THEMES.map((theme) => homeOf(plain, theme[5])),
      )
    }
    expect(await renderReport(joined)).toContain('Apart')
    await expectRefusal(
      refineLda(await loadModel(await plain.toBytes({ documents: false }))),
      'documents-omitted',
      'full file',
    )
  })
})

test('a must-link evens out two words, even through one that is missing, of which it warns', async () => {
  const other = THEMES[1][0]
  const model = await fitLda(themed, {
    topics: 3,
    seed: 1,
    links: {
      must: [
        [first, 'zebra'],
        ['zebra', other],
      ],
    },
  })
  const ratio = (each) =>
    chance(each, homeOf(each, second), other) / chance(each, homeOf(each, second), first)
  expect([ratio(plain) < 0.15, ratio(model) > 0.4]).toEqual([true, true])
  expect(model.warnings).toEqual([
    { code: 'unknown-links', message: expect.stringContaining('["zebra"]') },
  ])
})

const words = THEMES.flat()
const triangles = range(6).map((at) => words.slice(3 * at, 3 * at + 3))

test.each([
  [
    {
      links: {
        must: [
          ['a', 'b'],
          ['b', 'c'],
        ],
        cannot: [['a', 'c']],
      },
    },
    'invalid-option',
    /contradict.*"a" and "c"/,
  ],
  [
    {
      tree: [
        { parent: 'a', node: 'b' },
        { parent: 'b', node: 'a' },
      ],
    },
    'invalid-option',
    '["a", "b"] form a cycle',
  ],
  [
    {
      tree: [
        { parent: 'a', node: 'c' },
        { parent: 'b', node: 'c' },
      ],
    },
    'invalid-option',
    'two edges lead to the node "c"',
  ],
  [{ tree: [{ parent: 'a' }] }, 'invalid-option', 'either "word" or "node"'],
  [
    {
      links: {
        cannot: [
          ...triangles,
          triangles.map(([word]) => word).slice(0, 2),
          ...range(4).map((at) => [triangles[at + 1][0], triangles[at + 2][0]]),
        ],
      },
    },
    'too-large',
    `"${first}"`,
  ],
  [{ links: { must: ['a', 'b'] } }, 'invalid-option', 'a list of lists'],
  [{ links: {}, method: 'cvb0' }, 'invalid-option', "choose a method from 'tree'"],
  [{ links: {}, beta: 'learn' }, 'invalid-option', 'Use a number, or'],
])('refuses %j', (options, code, message) => expectRefusal(fitLda(themed, options), code, message))

test('the commands take links and a tree, and refine a saved model', async () => {
  const tree = [first, second].map((word) => ({ parent: 'pair', word }))
  const at = folderWith({
    'texts.txt': themedTexts().join('\n'),
    'tree.json': JSON.stringify(tree),
  })
  await collapsar([
    'topics',
    at('texts.txt'),
    '--format',
    'lines',
    '--tree',
    at('tree.json'),
    '--out',
    at('model'),
  ])
  const { stdout } = await collapsar([
    'refine',
    at('model'),
    '--cannot-link',
    `${words[7]},${words[8]}`,
    '--json',
  ])
  expect(JSON.parse(stdout).settings).toMatchObject({
    tree,
    links: { cannot: [[words[7], words[8]]] },
  })
})
