// What users see of both sequence models.

import { readFileSync } from 'node:fs'
import { inspect } from 'node:util'
import { fitAutomaton, fitSequenceMemoizer, loadModel } from 'collapsar'
import { describe, expect, test, vi } from 'vitest'
import {
  readStoredFile,
  storedFileFromBytes,
  storedFileToBytes,
  writeStoredFile,
} from '../../dist/store/files.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { INSTRUCTION_SETS } from '../support/kernels.js'
import { drawSequences, randomMachine } from '../support/machines.js'
import { range } from '../support/matrices.js'
import { sharedFile } from '../support/shared-data.js'
import { chiSquarePValue, LEVEL } from '../support/statistics.js'

const machine = randomMachine({ kind: 'pfa', states: 4, symbols: 4, seed: 3 })
const sequences = [[], ...drawSequences(machine, 60, 1)]
const total = (values) => values.reduce((a, b) => a + b, 0)
const brief = { states: 18, beta: 0.1, chains: 2, warmup: 6, draws: 2, thin: 2, iterations: 25 }

const automaton = (method) => [
  method,
  (data, options) => fitAutomaton(data, { ...brief, method, seed: 1, ...options }),
]
const FITS = [
  [
    'the memoizer',
    (data, options) => fitSequenceMemoizer(data, { seed: 1, warmup: 6, draws: 2, ...options }),
  ],
  [
    'one pass',
    (data, options) => fitSequenceMemoizer(data, { seed: 1, method: 'one-pass', ...options }),
  ],
  ...[
    'collapsed',
    'sparse-graph',
    'hmm',
    'cvb0',
    'gcvb0',
    'state-merging',
    'evidence-grams',
    'cross-validated-grams',
  ].map(automaton),
]

describe.each(FITS)('%s', (_, fitted) => {
  test('gives probabilities that sum to 1, and that its methods agree on', async () => {
    const model = await fitted(sequences)
    const sequence = [...sequences[3], 'new', ...sequences[4]]
    const surprise = model.surprise(sequence)
    for (const [at, symbol] of [...sequence, null].entries()) {
      const next = model.next(sequence.slice(0, at))
      expect(total(next.map(({ probability }) => probability))).toBeCloseTo(1, 10)
      expect(next).toEqual(next.toSorted((a, b) => b.probability - a.probability))
      const { probability } = next.find(
        (each) => each.symbol === (symbol === 'new' ? undefined : symbol),
      )
      expect(surprise[at]).toBeCloseTo(-Math.log2(probability), 9)
    }
    expect(model.logProbability(sequence)).toBeCloseTo(-total(surprise) * Math.LN2, 9)
    expect(model.surprise(sequence, { end: false })).toEqual(surprise.slice(0, -1))
    const bits = total([...surprise, ...model.surprise([])]) / (surprise.length + 1)
    expect(await model.perplexity([sequence, []])).toBeCloseTo(2 ** bits, 9)
  })

  test('is the same on every backend, and after saving', async () => {
    const model = await fitted(sequences, { backend: 'typescript', threads: 1 })
    const bytes = Buffer.from(await model.toBytes())
    for (const simd of INSTRUCTION_SETS) {
      vi.stubEnv('COLLAPSAR_SIMD', simd)
      expect(bytes.equals(await (await fitted(sequences, { backend: 'native' })).toBytes())).toBe(
        true,
      )
    }
    const small = await loadModel(await model.toBytes({ documents: false }), model.kind)
    expect(small.surprise(sequences[5])).toEqual(model.surprise(sequences[5]))
    await expectRefusal(small.mostSurprising(), 'documents-omitted', 'needs "sequences"')
    expect(await (await loadModel(bytes)).mostSurprising()).toEqual(await model.mostSurprising())
  })

  test('fits a single empty sequence', async () => {
    const model = await fitted([[]])
    expect(new Set(model.next().map(({ symbol }) => symbol))).toEqual(new Set([null, undefined]))
    expect(model.generate()).toEqual([])
    expect(model.logProbability(['x'])).toBeGreaterThan(-Infinity)
  })
})

describe('the memoizer', () => {
  test('uses a long context, up to its cap', async () => {
    const filler = range(80)
    const data = range(12).map((at) =>
      at % 2 ? ['red', ...filler, 'stop'] : ['green', ...filler, 'go'],
    )
    const chanceOfStop = async (maxDepth) => {
      const model = await fitSequenceMemoizer(data, { maxDepth, discounts: [0.5], seed: 1 })
      return model.next(['red', ...filler]).find(({ symbol }) => symbol === 'stop').probability
    }
    expect(await chanceOfStop(Infinity)).toBeGreaterThan(0.85)
    expect(await chanceOfStop(64)).toBeLessThan(0.6)
  })

  test('gives a finite surprise to a novelty after a very long repeat', async () => {
    const options = { maxDepth: Infinity, method: 'one-pass', discounts: [0.1] }
    const model = await fitSequenceMemoizer('a'.repeat(600), options)
    const bits = model.surprise(`${'a'.repeat(599)}b`)[599]
    expect(bits).toBeGreaterThan(1100)
    expect(bits).toBeLessThan(Infinity)
  })

  test('finds an odd sequence among those that it has learned, wherever it comes', async () => {
    const usual = range(40).map((at) => ['login', ...Array(1 + (at % 3)).fill('view'), 'logout'])
    const odd = { id: 'odd', symbols: ['logout', 'view', 'login', 'login'] }
    for (const index of [0, 40]) {
      const model = await fitSequenceMemoizer(usual.toSpliced(index, 0, odd), { seed: 1 })
      expect(await model.mostSurprising({ count: 1 })).toMatchObject([{ ...odd, index }])
    }
  })

  test('ranks new sequences, and keeps the symbols that it has never seen', async () => {
    const model = await fitSequenceMemoizer(['abc', 'abd'], { seed: 1 })
    const [first] = await model.mostSurprising({
      sequences: new Set(['abc', 'a😀c']).values(),
      by: 'peak',
    })
    expect(first).toMatchObject({
      id: 1,
      symbols: ['a', '😀', 'c'],
      surprise: model.surprise('a😀c'),
    })
  })

  test('generates each sequence as often as it says, given no new symbol', async () => {
    const model = await fitSequenceMemoizer(['ab', 'aab', 'b', ''], { seed: 1 })
    const known = model.next('a').filter(({ symbol }) => symbol !== undefined)
    const drawn = range(3000).map(
      (seed) => model.generate({ seed, prefix: 'a', maxLength: 1 })[0] ?? null,
    )
    const counts = known.map(({ symbol }) => drawn.filter((each) => each === symbol).length)
    const mass = total(known.map(({ probability }) => probability))
    expect(
      chiSquarePValue(
        counts,
        known.map(({ probability }) => probability / mass),
      ),
    ).toBeGreaterThan(LEVEL)
    expect(model.generate({ seed: 5 })).toEqual(model.generate({ seed: 5 }))
  })

  test('codes paper1 in fewer bits than bzip2, which takes 16,558 bytes', async (context) => {
    const bytes = readFileSync(sharedFile(context, 'data/sequences/text/paper1'))
    const model = await fitSequenceMemoizer(bytes, { method: 'one-pass', seed: 1 })
    expect(model.codeLength / 8).toBeLessThan(16_558)
    expect(model.contextCount).toBeLessThan(2 * bytes.length)
    expect(model.next('th', 1)[0].symbol).toBe('e'.charCodeAt(0))
    expect(inspect(model)).toContain('1 sequence, 53,161 symbols from an alphabet of 256')
  })
})

describe('an automaton', () => {
  const toggles = range(300).map((at) => [
    ...Array(at % 5)
      .fill(['open', 'read', 'read', 'close'])
      .flat(),
  ])

  test.each(['collapsed', 'state-merging', 'evidence-grams', 'cross-validated-grams'])(
    'by %s tells the first read from the second, and its paths follow its edges',
    async (method) => {
      const sized = method === 'collapsed' ? { states: 8, warmup: 300, thin: 2 } : {}
      const model = await fitAutomaton(toggles, { method, beta: 0.02, seed: 1, ...sized })
      expect(model.next(['open', 'read'], 1)[0]).toMatchObject({
        symbol: 'read',
        probability: expect.closeTo(1, 1),
      })
      expect(model.next(['open', 'read', 'read'], 1)[0]).toMatchObject({
        symbol: 'close',
        probability: expect.closeTo(1, 1),
      })
      const [path, edges] = [model.statePath(toggles[2]), model.edges({ coverage: 1 })]
      for (const [at, symbol] of [...toggles[2], null].entries()) {
        expect(edges).toContainEqual(
          expect.objectContaining({ from: path[at], symbol, to: path[at + 1] ?? null }),
        )
      }
      expect(total(edges.map(({ count }) => count))).toBe(model.symbolCount + model.sequenceCount)
    },
  )

  test('keeps to its limit on states, and says when it cannot cross-validate', async () => {
    for (const method of ['state-merging', 'evidence-grams']) {
      const model = await fitAutomaton([toggles.flat()], { method, states: 2 })
      expect(model.stateCount).toBeLessThanOrEqual(2)
      expect(model.warnings.map(({ code }) => code)).toEqual(['not-cross-validated'])
    }
  })

  test('writes DOT in which a symbol stays text', async () => {
    const model = await fitAutomaton([['a"];x[\\N&lt;\n']], { method: 'evidence-grams', beta: 1 })
    expect(model.toDot()).toContain(String.raw`1 -> 2 [label="a\"];x[\\N&amp;lt;\\u000a 100%"];`)
  })
})

describe('bad input', () => {
  test.each([
    [[], 'invalid-sequence', 'there are no sequences'],
    [42, 'invalid-argument', 'needs a list of sequences'],
    [[['a'], [1, null]], 'invalid-sequence', 'the sequence at index 1 has null at index 1'],
    [[1, 2], 'invalid-sequence', 'must be a list of symbols, a string or bytes, but is 1'],
    [[Uint8Array.of(1), [300]], 'invalid-sequence', 'must be a byte'],
    [[{ id: {}, symbols: [] }], 'invalid-sequence', 'the id of'],
  ])('%j is refused', (data, code, message) =>
    expectRefusal(fitSequenceMemoizer(data), code, message),
  )

  test('options and queries are checked', async () => {
    await expectRefusal(
      fitAutomaton(sequences, { state: 3 }),
      'unknown-option',
      'Did you mean "states"',
    )
    await expectRefusal(fitAutomaton(sequences, { states: 5000 }), 'invalid-option', 'at most 1024')
    await expectRefusal(
      fitSequenceMemoizer(sequences, { discounts: [1] }),
      'invalid-option',
      'discounts',
    )
    const model = await fitSequenceMemoizer([['login', 'pay']])
    await expectRefusal(() => model.next('login'), 'invalid-sequence', 'such as ["login"]')
  })

  test.each([
    ['the memoizer', 'tables', ({ draws }) => draws[0].tables.fill(500, 5, 6)],
    ['the memoizer', 'text', ({ text }) => text.fill(99, 3, 4)],
    ['collapsed', 'targets', ({ automata }) => automata.draws[0].targets.fill(99, 0, 1)],
    ['evidence-grams', 'contexts', ({ automata }) => automata.contexts.parents.fill(1)],
  ])('a file of %s with bad %s is refused', async (name, field, damage) => {
    const model = await new Map(FITS).get(name)(sequences)
    const file = await storedFileFromBytes('model', await model.toBytes())
    damage(file.content)
    await expectRefusal(
      loadModel(await storedFileToBytes(file)),
      'invalid-model-file',
      `"${field}"`,
    )
  })

  test("a checkpoint whose tree's links were changed is refused", async () => {
    const checkpoint = { path: folderWith()('fit.checkpoint') }
    await fitSequenceMemoizer(sequences, { checkpoint })
    const file = await readStoredFile(checkpoint.path)
    file.content.chains[0].seating.nodes[8] += 1
    await writeStoredFile(checkpoint.path, file)
    await expectRefusal(
      fitSequenceMemoizer(sequences, { checkpoint }),
      'invalid-model-file',
      '"nodes"',
    )
  })
})
