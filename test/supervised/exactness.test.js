// MedLDA and the class-prior classifiers against exact values.

import { describe, expect, test } from 'vitest'
import { ClassPriors } from '../../dist/kernels/classify-documents.js'
import { ResponseTilt } from '../../dist/kernels/response-tilt.js'
import { drawPolyaGamma } from '../../dist/numeric/augmentation.js'
import { Stream, streamKey } from '../../dist/numeric/random.js'
import { deterministicLoop } from '../../dist/topics/lda/deterministic/loop.js'
import { labelProposals } from '../../dist/topics/supervised/proposals.js'
import { CRITICAL_T, zOfChain } from '../support/batches.js'
import { packDocuments } from '../support/corpora.js'
import { BACKENDS, kernelsWithBug, nativeKernels, runTask } from '../support/kernels.js'
import { lawPValue, logJoint, problemOf, stateAt, stateIndex } from '../support/lda-laws.js'
import { range } from '../support/matrices.js'
import { LEVEL } from '../support/statistics.js'
import { DOCUMENTS, POSTERIORS, sampleMedLda } from '../support/supervised-laws.js'

function worstZ(exact, kernel, kernels) {
  const chain = sampleMedLda(exact, kernel, kernels, 6000)
  return Math.max(zOfChain(chain.together, exact.together), zOfChain(chain.score, exact.score))
}

describe.each(['dense', 'light'])('a whole sweep with the %s kernel', (kernel) => {
  test.each(POSTERIORS)('has the posterior for $loss at $lossWeight', (exact) => {
    expect(worstZ(exact, kernel, nativeKernels())).toBeLessThan(CRITICAL_T)
  })
})

test('that test notices a loss that has lost one of its two auxiliaries', () => {
  const kernels = kernelsWithBug(
    'draw-weights',
    'drawWeights',
    'stiffness(target + epsilon - score)',
    '0',
  )
  expect(worstZ(POSTERIORS[2], 'dense', kernels)).toBeGreaterThan(CRITICAL_T)
})

// Two outputs, with the weights and the auxiliaries held fixed.
const WEIGHTS = [
  [1, -1],
  [0.5, 1.5],
]
const RESPONSES = {
  documentCount: 2,
  outputCount: 2,
  linear: Float64Array.of(2, -2, 1, 3),
  quadratic: Float64Array.of(3, 3, 2, 1),
  terms: Float64Array.from(
    range(2).flatMap((topic) =>
      [1, 2].flatMap((power) => WEIGHTS.map((row) => row[topic] ** power)),
    ),
  ),
}

function tiltedLaw() {
  const states = range(32).map((index) => stateAt(index, 2, 5))
  const joint = states.map((state) => {
    let total = logJoint({ documents: DOCUMENTS, alpha: [0.5, 0.5], beta: 0.5 }, state)
    for (const [document, own] of [state.slice(0, 3), state.slice(3)].entries()) {
      for (const [output, row] of WEIGHTS.entries()) {
        const score = own.reduce((sum, topic) => sum + row[topic] / own.length, 0)
        const at = 2 * output + document
        total += RESPONSES.linear[at] * score - (RESPONSES.quadratic[at] * score * score) / 2
      }
    }
    return Math.exp(total)
  })
  return { states, law: joint.map((value) => value / joint.reduce((sum, each) => sum + each)) }
}

function tokensPValue(name, kernels) {
  const counts = new Uint32Array(48)
  for (const word of DOCUMENTS.flat()) counts[16 * word]++
  const priors =
    name === 'supervisedLight'
      ? { alpha: 0.5, beta: 0.5 }
      : {
          alpha: new Float32Array(16).fill(0.5, 0, 2),
          wordPriors: new Float32Array(3).fill(0.5),
          priorTotal: 1.5,
        }
  const job = {
    ...{ ...RESPONSES, ...priors, counts, topicCount: 2, wordCount: 3 },
    documents: packDocuments(DOCUMENTS),
    totals: Uint32Array.of(5, 0),
    previous: new Uint8Array(5),
    next: new Uint8Array(5),
    byWord: {
      topics: new Uint16Array(5),
      starts: Uint32Array.of(0, 2, 4, 5),
      places: Uint32Array.from(range(5)),
    },
    proposals: {
      ...labelProposals(Float64Array.from(WEIGHTS.flat()), 2, 1),
      chosen: Uint32Array.of(0, 3),
    },
  }
  const draws = []
  for (let sweep = 1; sweep <= 252_000; sweep++) {
    kernels[name]({ ...job, key: streamKey(1, 0, sweep, 0) }, 0, 2)
    job.previous.set(job.next)
    if (sweep % 12 === 0) draws.push([...job.next])
  }
  return lawPValue(tiltedLaw(), draws, (state) => stateIndex(state, 2))
}

test.each(['supervisedTokens', 'supervisedLight'])(
  '%s has the whole law for two outputs',
  (name) => {
    expect(tokensPValue(name, nativeKernels())).toBeGreaterThan(LEVEL)
  },
)

test.each([
  ['proposes from the token itself', 'other === self ? end - 1 : other', 'other'],
  ["forgets the label's proposal", ' / proposals.weights[table + each]', ''],
])('that test notices a light kernel that %s', (_, from, to) => {
  const kernels = kernelsWithBug('supervised-light', 'supervisedLight', from, to)
  expect(tokensPValue('supervisedLight', kernels)).toBeLessThan(LEVEL)
})

test("a document's running sums equal a recount", () => {
  const [running, fresh] = [new ResponseTilt(RESPONSES), new ResponseTilt(RESPONSES)]
  running.enter(0, 3, Uint32Array.of(3, 0))
  running.change(0, -1)
  running.change(1, 1)
  fresh.enter(0, 3, Uint32Array.of(2, 1))
  for (const topic of [0, 1]) expect(running.of(topic)).toBeCloseTo(fresh.of(topic), 12)
})

test.each([
  [1, 0],
  [1, 2.5],
  [3, -12],
])('Pólya-gamma draws of %d at %d have the known Laplace transform', (count, tilt) => {
  const stream = new Stream(streamKey(1, 0, 0, 0))
  const draws = range(20_000).map(() => drawPolyaGamma(stream, count, tilt))
  for (const rate of [0.5, 20]) {
    const exact = (Math.cosh(tilt / 2) / Math.cosh(Math.sqrt(tilt ** 2 / 4 + rate / 2))) ** count
    expect(
      zOfChain(
        draws.map((draw) => Math.exp(-rate * draw)),
        exact,
      ),
    ).toBeLessThan(CRITICAL_T)
  }
})

const classifying = (changes) => ({
  cells: {
    starts: Uint32Array.of(0, 3),
    columns: Uint32Array.of(0, 1, 2),
    counts: Uint32Array.of(1, 1, 2),
    columnCount: 3,
  },
  topicCount: 2,
  counts: Float32Array.of(7, 1, 2, 3, 1, 6),
  smoothing: 0,
  scales: Float64Array.of(0.1, 0.1),
  classCount: 2,
  alphas: Float64Array.of(2, 0.5, 3, 9),
  logPriors: new Float64Array(2),
  classifier: 0,
  scores: new Float64Array(2),
  ...changes,
})

describe.each(BACKENDS)('class priors on the $backend backend', ({ kernels }) => {
  test('CVB0-1 comes to its known bounds, which lie below the exact evidence', () => {
    const job = classifying()
    kernels.classifyDocuments(job, 0, 1)
    expect(job.scores[0]).toBeCloseTo(-5.65819, 4)
    expect(job.scores[1]).toBeCloseTo(-4.31664, 4)
    expect([job.scores[0] < -5.24298, job.scores[1] < -4.22257]).toEqual([true, true])
  })

  test.each([0, 1, 2])(
    "classifier %d gives the classes' own odds if their priors are alike",
    (classifier) => {
      const job = classifying({
        classifier,
        alphas: Float64Array.of(2, 3, 2, 3),
        logPriors: Float64Array.of(0.2, 0.8).map(Math.log),
      })
      kernels.classifyDocuments(job, 0, 1)
      expect(Math.exp(job.scores[1] - job.scores[0])).toBeCloseTo(4, 9)
    },
  )

  const lists = [
    [0, 0, 0, 1],
    [1, 2, 2],
    [2, 3, 3, 0],
    [3, 1],
  ]
  const iterate = (settings, bandStarts, resumed) => {
    const problem = {
      ...problemOf(lists, {
        topics: 2,
        kernel: 'serial',
        tolerance: 0,
        iterations: 60,
        ...settings,
      }),
      cellCount: 9,
      bandStarts,
    }
    return runTask(deterministicLoop, { problem, chain: 0, resumed }, { kernels })
  }

  test.each(['cvb0', 'map'])(
    '%s with one class, or with classes that are alike, is plain LDA',
    (method) => {
      const settings = { method, alpha: 1.5, beta: 1.2 }
      for (const starts of [
        [0, 4],
        [0, 1, 4, 4],
      ]) {
        expect(iterate(settings, Uint32Array.from(starts)).byWord).toEqual(iterate(settings).byWord)
      }
    },
  )

  test("MAP's objective never falls while the classes' priors differ and stay fixed", () => {
    const settings = { method: 'map', alpha: 1.5, beta: 1.2 }
    const bands = Uint32Array.of(0, 2, 4)
    let state = {
      ...iterate({ ...settings, iterations: 1 }, bands),
      priors: { alpha: Float64Array.of(1.1, 3, 2, 1.3), beta: 1.2 },
    }
    const objectives = range(9).map((done) => {
      state = iterate({ ...settings, iterations: done + 2 }, bands, state)
      return state.trace.at(-1).logLikelihood
    })
    expect(objectives).toEqual(objectives.toSorted((a, b) => a - b))
    expect(objectives.at(-1)).toBeGreaterThan(objectives[0])
  })
})

test("CVB0-2 weighs each class's prior by its total, as the collapsed conditional does", () => {
  const priors = new ClassPriors(classifying())
  const scores = Float64Array.from([0, 1], (at) => priors.ofCounts(at, Float64Array.of(2, 1), 3))
  priors.blendForToken(scores, 3)
  const [first, second] = priors.blended
  expect((2 + first) / (3 + first + second)).toBeCloseTo(0.5722, 4)
})
