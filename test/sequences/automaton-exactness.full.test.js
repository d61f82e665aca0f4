// The automata's methods against enumerations that share no code with them.

import gammaln from '@stdlib/math-base-special-gammaln'
import { describe, expect, test } from 'vitest'
import { runAtOnce } from '../../dist/data/steps.js'
import { COUNTING, UPDATING } from '../../dist/kernels/state-beliefs.js'
import { descend } from '../../dist/numeric/lbfgs.js'
import { gibbsSampler } from '../../dist/sequences/automaton/gibbs.js'
import { mergeStates } from '../../dist/sequences/automaton/merging.js'
import { objectiveOf } from '../../dist/sequences/automaton/variational.js'
import { nativeKernels, plainContext, runTask, twinKernels } from '../support/kernels.js'
import { drawSequences, randomMachine } from '../support/machines.js'
import { range } from '../support/matrices.js'
import { mutant, mutantBeneath } from '../support/mutants.js'
import { chiSquarePValue, LEVEL, seededUniform } from '../support/statistics.js'

const [N, A, BETA] = [2, 3, 0.5]
const SIZE = N + 1
const TEXT = [0, 1, 1, 1, 2, 0, 2, 1, 0]
const total = (values) => values.reduce((a, b) => a + b, 0)

/** Every assignment of states, each one longer than the text. */
function pathsOf(text) {
  return range(text.length + 1).reduce(
    (paths, at) =>
      paths.flatMap((path) => (text[at - 1] > 0 ? [1, 2] : [0]).map((state) => [...path, state])),
    [[]],
  )
}

const stepsOf = (text, path) =>
  text.slice(1).map((symbol, at) => [path[at + 1], symbol, path[at + 2]])

/** By the chain rule of a Pólya urn for each key. */
function urn(draws) {
  const seen = new Map()
  const bump = (key) => seen.set(key, (seen.get(key) ?? 0) + 1).get(key) - 1
  return draws.reduce(
    (product, [row, item, prior, rowPrior]) =>
      (product * (bump(`${row}>${item}`) + prior)) / (bump(row) + rowPrior),
    1,
  )
}

const choose = (n, k) => Math.exp(gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1))

const JOINTS = {
  collapsed: (steps) =>
    urn(steps.map(([i, a, j]) => [i, [a, j], a === 0 ? N * BETA : BETA, N * A * BETA])),
  hmm: (steps) =>
    urn(steps.map(([i, a]) => [i, a, BETA, A * BETA])) *
    urn(steps.filter(([, a]) => a > 0).map(([i, , j]) => [i, j, BETA, N * BETA])),
  // Summed over each state's number of unused edges.
  'sparse-graph'(steps) {
    const each = N * (A - 1) + 1
    const used = range(SIZE).map(
      (state) => new Set(steps.filter(([i]) => i === state).map(String)).size,
    )
    const choices = used.reduce(
      (lists, count) =>
        lists.flatMap((list) => range(each - count + 1).map((more) => [...list, count + more])),
      [[]],
    )
    const weightOf = (degrees) => {
      const graphs = degrees.reduce(
        (product, degree, i) => product * choose(each - used[i], degree - used[i]),
        1,
      )
      const prior = 1 / (SIZE * each + 1) / choose(SIZE * each, total(degrees))
      return graphs * prior * urn(steps.map(([i, a, j]) => [i, [a, j], BETA, degrees[i] * BETA]))
    }
    return total(choices.map(weightOf))
  },
}

const problemOf = (settings, text = TEXT) => ({
  text: Uint32Array.from(text),
  stateCount: N,
  alphabetSize: A,
  beta: BETA,
  settings,
})

function pValue(method, { kernels, sampler = gibbsSampler } = {}) {
  const paths = pathsOf(TEXT)
  const weights = paths.map((path) => JOINTS[method](stepsOf(TEXT, path)))
  const counts = new Map(paths.map((path) => [path.join(), 0]))
  const onState = ({ sweep, states }) => {
    if (sweep > 0 && sweep % 10 === 0) counts.set(states.join(), counts.get(states.join()) + 1)
  }
  // The graph's prior shifts the paths' law only a little.
  const warmup = method === 'sparse-graph' ? 120_000 : 40_000
  const problem = problemOf({ method, seed: 1, warmup, draws: 1, thin: 1 })
  runTask(sampler, { problem, chain: 0 }, { kernels, onState })
  return chiSquarePValue(
    [...counts.values()],
    weights.map((weight) => weight / total(weights)),
  )
}

describe('the collapsed samplers', () => {
  test('the enumeration gives the reference values, and sums to 1 over texts of one length', () => {
    const paths = pathsOf(TEXT)
    const weightOf = (some) => total(some.map((path) => JOINTS.collapsed(stepsOf(TEXT, path))))
    expect(weightOf(paths)).toBeCloseTo(6.6395916e-5, 12)
    expect(weightOf(paths.filter((path) => path[2] === path[3])) / weightOf(paths)).toBeCloseTo(
      0.566278,
      6,
    )
    const texts = range(81).map((bits) => [
      0,
      ...range(4).map((at) => Math.floor(bits / 3 ** at) % 3),
    ])
    const all = texts.flatMap((text) =>
      pathsOf(text).map((path) => JOINTS.collapsed(stepsOf(text, path))),
    )
    expect(total(all)).toBeCloseTo(1, 12)
  })

  test.each(Object.keys(JOINTS))('%s draws paths from their posterior', (method) => {
    expect(pValue(method)).toBeGreaterThan(LEVEL)
  })

  test.each([
    ['collapsed', 'automaton-sweep', 'entry === exit &&', 'false &&'],
    ['hmm', 'hmm-sweep', 'visits[state] - emissions[state]', 'visits[state]'],
  ])('a planted bug in %s is caught', (method, file, from, to) => {
    const kernels = { ...twinKernels, ...mutant(`kernels/${file}.js`, from, to) }
    expect(pValue(method, { kernels })).toBeLessThan(LEVEL)
  })

  test("a sparse graph's sampler that ignores the out-degrees is caught", () => {
    const planted = mutantBeneath(
      'sequences/automaton/gibbs.js',
      './hidden-chains.js',
      'degree * beta',
      '5 * beta',
    )
    expect(pValue('sparse-graph', { sampler: planted.gibbsSampler })).toBeLessThan(LEVEL)
  })

  test.each(['collapsed', 'hmm'])('%s records the joint probability of its draws', (method) => {
    const problem = problemOf({ method, seed: 2, warmup: 3, draws: 1, thin: 1 })
    const { states, draws } = runTask(gibbsSampler, { problem, chain: 0 })
    expect(draws[0]).toBeCloseTo(Math.log(JOINTS[method](stepsOf(TEXT, states))), 10)
  })
})

describe('the variational methods', () => {
  const text = [0, 1, 1, 1, 1, 1, 2, 0, 2, 0]
  const counts = () => ({
    edges: new Float64Array(A * SIZE * SIZE),
    visits: new Float64Array(SIZE),
  })
  const beliefsOf = (share) =>
    Float64Array.from(
      range(text.length + 1).flatMap((at) =>
        text[at - 1] > 0 ? ((first) => [0, first, 1 - first])(share(at)) : [1, 0, 0],
      ),
    )

  /** The largest error of CVB0's expected counts and of one update, against sums over all paths. */
  function cvb0Error(kernel) {
    const beliefs = beliefsOf(seededUniform(3))
    const chances = pathsOf(text).map((path) => [
      path,
      path.reduce((product, k, at) => product * beliefs[at * SIZE + k], 1),
    ])
    const expected = (value) => total(chances.map(([path, chance]) => chance * value(path)))
    const job = {
      ...problemOf({}, text),
      ...counts(),
      beliefs,
      gradient: new Float64Array(0),
      total: new Float64Array(1),
    }
    kernel({ ...job, stage: COUNTING }, 0, text.length)
    const errors = [...job.edges].map((count, edge) => {
      const isEdge = ([i, a, j]) => (a * SIZE + i) * SIZE + j === edge
      return count - expected((path) => stepsOf(text, path).filter(isEdge).length)
    })
    for (const at of [2, 4, 6, 7]) {
      const weights = [1, 2].map((k) => {
        const others = (path, wanted) =>
          stepsOf(text, path).filter(
            (step, before) =>
              before + 1 !== at && before + 2 !== at && String(step) === String(wanted),
          ).length
        const leaving =
          expected((path) => others(path, [k, text[at], path[at + 1]])) +
          (text[at] === 0 ? N * BETA : BETA)
        const repeats = (path) =>
          Number(path[at - 1] === k && path[at + 1] === k && text[at - 1] === text[at])
        const arriving =
          expected((path) => others(path, [path[at - 1], text[at - 1], k]) + repeats(path)) + BETA
        return (
          (leaving * arriving) /
          (expected((path) => path.filter((state, t) => t !== at && state === k).length) +
            N * A * BETA)
        )
      })
      const copy = { ...structuredClone(job), stage: UPDATING }
      kernel(copy, at, at + 1)
      errors.push(copy.beliefs[at * SIZE + 1] - weights[0] / total(weights))
    }
    return Math.max(...errors.map(Math.abs))
  }

  test("CVB0's counts and updates are expectations over its beliefs", () => {
    expect(cvb0Error(nativeKernels().stateBeliefs)).toBeLessThan(1e-12)
  })

  test('taking steps that share a state as independent is caught', () => {
    const planted = mutant('kernels/state-beliefs.js', '(beliefs[far * size + k] - agreement)', '0')
    expect(cvb0Error(planted.stateBeliefs)).toBeGreaterThan(1e-4)
  })

  const evaluate = objectiveOf(plainContext(), problemOf({}, text), counts())

  test("GCVB0's objective is −log P(text, states) where the beliefs are certain", () => {
    const path = pathsOf(text)[37]
    const { value } = runAtOnce(evaluate(beliefsOf((at) => Number(path[at] === 1))))
    expect(value).toBeCloseTo(-Math.log(JOINTS.collapsed(stepsOf(text, path))), 10)
  })

  test('its gradient matches finite differences', () => {
    const point = beliefsOf(seededUniform(4))
    const { gradient } = runAtOnce(evaluate(point))
    const valueAt = (at, shift) => runAtOnce(evaluate(point.with(at, point[at] + shift))).value
    for (const at of point.keys()) {
      if (point[at] > 0)
        expect(gradient[at]).toBeCloseTo((valueAt(at, 1e-6) - valueAt(at, -1e-6)) / 2e-6, 6)
    }
  })

  test('it falls at every step, to where the gradient vanishes', () => {
    const descent = { point: beliefsOf(seededUniform(5)), moves: [], bends: [] }
    let here = runAtOnce(evaluate(descent.point))
    for (let step = 0; step < 100; step++) {
      const there = runAtOnce(descend(descent, here, evaluate)) ?? here
      expect(there.value).toBeLessThanOrEqual(here.value)
      here = there
    }
    expect(Math.max(...here.gradient.map(Math.abs))).toBeLessThan(1e-5)
  })
})

describe('state merging', () => {
  const alphabetSize = 41
  const machine = randomMachine({ kind: 'deterministic', states: 4, symbols: 4, seed: 7 })
  const uniform = seededUniform(8)
  // Rare symbols give some states more edges than a list is searched for.
  const rare = () => 1 + Math.floor(40 * uniform())
  const text = [
    0,
    ...drawSequences(machine, 150, 1).flatMap((each) => [
      ...each.slice(0, 6).map((symbol) => (uniform() < 0.15 ? rare() : symbol + 1)),
      0,
    ]),
  ]

  /** Runs the text through the tree's present edges. */
  function evidenceOf(tree) {
    const draws = []
    for (let at = 1, state = 0; at < text.length; at++) {
      draws.push([state, text[at], 0.1, alphabetSize * 0.1])
      state = tree.targets[tree.edgesOf(state).find((edge) => tree.symbols[edge] === text[at])]
    }
    const byState = [...new Set(draws.map(([state]) => state))].map((state) =>
      draws.filter(([row]) => row === state),
    )
    const rising = (prior, count) => gammaln(prior + count) - gammaln(prior)
    const ofState = (rows) =>
      total(
        range(alphabetSize).map((a) =>
          rising(0.1, rows.filter(([, symbol]) => symbol === a).length),
        ),
      ) - rising(alphabetSize * 0.1, rows.length)
    return total(byState.map(ofState))
  }

  function merges(search) {
    const found = []
    const problem = { text: Uint32Array.from(text), alphabetSize, beta: 0.1, stateCount: 500 }
    runAtOnce(
      search(
        plainContext(),
        problem,
        (tree, gain) => found.length < 25 && found.push({ gain, evidence: evidenceOf(tree) }),
      ),
    )
    return found.slice(1).map(({ gain, evidence }, at) => ({
      gain,
      error: Math.abs(evidence - found[at].evidence - gain),
    }))
  }

  test('each merge raises the evidence, worked out afresh, by its stated gain', () => {
    const found = merges(mergeStates)
    expect(found).toHaveLength(24)
    expect(found.filter(({ gain, error }) => !(gain > 0 && error < 1e-8))).toEqual([])
  })

  test('finds the states of a deterministic machine, which the total evidence alone does not', () => {
    const machine = randomMachine({ kind: 'deterministic', states: 10, symbols: 6, seed: 1 })
    const codes = drawSequences(machine, 3000, 3).flatMap((each) => [...each.map((a) => a + 1), 0])
    const problem = {
      text: Uint32Array.from([0, ...codes]),
      alphabetSize: 7,
      beta: 0.1,
      stateCount: 500,
    }
    const statesFound = (search) => runAtOnce(search(plainContext(), problem)).stateCount
    const planted = mutant('sequences/automaton/merging.js', 'differ ? -Infinity', 'false ? 0')
    expect(statesFound(mergeStates)).toBe(10)
    expect(statesFound(planted.mergeStates)).toBeLessThan(10)
  })

  test('a trial merge that is not fully undone is caught', () => {
    const planted = mutant(
      'sequences/automaton/merging.js',
      'this.counts[edges[at]] -= this.counts[edges[at + 1]]',
      '',
    )
    expect(Math.max(...merges(planted.mergeStates).map(({ error }) => error))).toBeGreaterThan(0.01)
  })
})
