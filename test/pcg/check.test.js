import { checkSampler } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { parseSampler } from '../../dist/pcg/declaration.js'
import { judge } from '../../dist/pcg/verdict.js'
import { declared, driftOf, permutationsOf } from '../support/declarations.js'
import { expectRefusal } from '../support/errors.js'
import { range } from '../support/matrices.js'
import { mutant } from '../support/mutants.js'
import { seededUniform } from '../support/statistics.js'

const resolved = (sampler) => parseSampler('test', sampler).steps

/** Those that are not rejected, and have no dead step. */
function validOrders(sampler) {
  const steps = resolved(sampler)
  return permutationsOf([...steps.keys()]).flatMap((order) => {
    const { verdict, deadSteps } = judge(order.map((index) => steps[index]))
    return verdict !== 'rejected' && deadSteps.length === 0 ? [{ order, verdict }] : []
  })
}

// From Park and van Dyk (2009) and van Dyk and Jiao (2015). "3:α" is a stale α at step 3.
test.each([
  ['W;X;Y;Z', 'proper', 24],
  ['W;X;W Y;W Z', 'proper', 12],
  ['W Y;W Z;W;X', 'proper', 12],
  ['Y/W;W Z;X', 'proper', 2],
  ['W;X;Y/W;Z/W', 'end:W', 4],
  ['Y;ψ;μ', 'proper', 6],
  ['μ/Y;Y;ψ', 'proper', 2],
  ['μ/Y2;Y1 Y2;ψ', 'proper', 2],
  ['Y;ψ;μ;σ', 'proper', 24],
  ['μ/Y;σ Y;ψ', 'proper', 2],
  ['z2;z3;γ;λ', 'proper', 24],
  ['z2/λ;z3/λ;λ;γ', 'proper', 4],
  ['z2/λ;z3/λ;γ;λ', '3:λ', 4],
  ['Z1;Z2;β1;β2;Σ', 'proper', 120],
  ['β1/Z1 Z2;β2/Z1 Z2;Z1/Z2;Z2;Σ', 'proper', 4],
  ['X L;θ;μ', 'proper', 6],
  ['L μ;X L;θ', 'proper', 6],
  ['μ/L;X L;θ', 'proper', 2],
  ['X L;θ;μ/L', 'end:L', 2],
  ['1;~2', 'proper', 2],
  ['1/2;~2', '2:2', 0],
  ['L;α;~β;γ;~μ;~φ', 'proper', 720],
  ['~μ/L α;~φ/L α;~β/L α;α/L;L;γ', 'proper', 12],
  ['~μ/L α;~φ/L α;~α β/L;L;γ', '3:α', 0],
  ['~α β/L;L;γ', 'proper', 2],
  ['Z/α β;~β;α', '2:α,β', 0],
  ['Z/α β;*β;α', '2:α', 0],
  ['Z/α β;*β/α;α', 'approximate', 1],
  ['~μ/L;L;α;~β;γ;~φ', 'proper', 120],
  ['~μ/L α;~β φ/L α;α/L;L;γ', 'proper', 4],
  ['Z1;Z2;σ1;σ2;σ3;β', 'proper', 720],
  ['σ1;~σ2/Z1 Z2;~σ3/Z1 Z2;Z1;Z2;β', '4:Z2', 0],
  ['σ1;~σ2/Z;~σ3/Z;Z;β', 'proper', 12],
  ['1 2;~2;3', 'proper', 4],
  ['1/2;~2;3', '2:2', 0],
  ['1/2;2;3', 'proper', 2],
  ['1/2;*2;3', 'approximate', 2],
  ['~1 2;3', 'proper', 2],
  ['1/2;2 3;4', 'proper', 2],
  ['~1/2;2;3', 'proper', 2],
  ['1/2;1;2;3', 'proper', 4],
])('%s is %s, and has %i valid orders', (text, expected, count) => {
  const { verdict, failure, search } = checkSampler(declared(text))
  const place = failure?.step === 'end' ? 'end' : failure?.step + 1
  expect(verdict === 'rejected' ? `${place}:${failure.stale}` : verdict).toBe(expected)
  expect(validOrders(declared(text))).toHaveLength(count)
  if (verdict === 'rejected') expect(search).toBe(count > 0 ? 'found' : 'none')
})

test.each(['Y/W;W Z;X', 'μ/L;X L;θ'])('%s may only be rotated by one step', (text) => {
  expect(validOrders(declared(text)).map(({ order }) => order.join(''))).toEqual(['012', '201'])
})

describe('random samplers on random targets', () => {
  const uniform = seededUniform(1)
  const below = (count) => Math.floor(uniform() * count)
  const cases = []
  while (cases.length < 3000) {
    const variables = ['a', 'b', 'c', 'd'].slice(0, 2 + below(3))
    const steps = range(1 + below(6)).map(() => {
      const roles = variables.map(() => below(5)).with(below(variables.length), 0)
      const withRole = (role) => variables.filter((_, at) => roles[at] === role)
      return { kind: below(3) ? 'direct' : 'mh', draw: withRole(0), marginalize: withRole(1) }
    })
    const weights = range(1 << variables.length).map(() => 0.05 + uniform())
    const total = weights.reduce((sum, weight) => sum + weight)
    if (!variables.every((name) => steps.some(({ draw }) => draw.includes(name)))) continue
    const [sampler, target] = [{ variables, steps }, weights.map((weight) => weight / total)]
    cases.push({
      sampler,
      target,
      steps: resolved(sampler),
      keeps: driftOf(sampler, target) < 1e-12,
    })
  }
  const misjudged = (judging) =>
    cases.filter(({ steps, keeps }) => (judging(steps).verdict === 'proper') !== keeps)
  const rejected = cases.filter(({ keeps }) => !keeps).slice(0, 400)

  test('are proper exactly when they keep the target', () => {
    expect(misjudged(judge).map(({ sampler }) => sampler)).toEqual([])
    expect(cases.filter(({ keeps }) => keeps).length).toBeGreaterThan(1000)
    expect(cases.filter(({ keeps }) => !keeps).length).toBeGreaterThan(1000)
  })

  test('a checker that forgets that MH reads its own variables is caught', () => {
    const planted = mutant('pcg/verdict.js', '[...draw, ...given]', 'given')
    expect(misjudged(planted.judge).length).toBeGreaterThan(50)
  })

  test('keep the target after each repair, of which there is always one', () => {
    const kinds = new Set()
    for (const { sampler, target } of rejected) {
      const repairs = checkSampler(sampler).repairs.filter(({ verdict }) => verdict === 'proper')
      const drifts = repairs.map(({ steps }) => driftOf({ ...sampler, steps }, target))
      expect(drifts.length > 0 && Math.max(...drifts) < 1e-12, JSON.stringify(sampler)).toBe(true)
      for (const { kind } of repairs) kinds.add(kind)
    }
    expect([...kinds].sort()).toEqual([
      'direct',
      'joint-mh',
      'marginalize',
      'redraw',
      'reorder',
      'split',
    ])
  })

  test('are offered the valid order with the fewest inversions, if there is one', () => {
    const inversions = (order) =>
      order.reduce(
        (sum, step, at) => sum + order.slice(0, at).filter((other) => other > step).length,
        0,
      )
    for (const { sampler } of rejected.slice(0, 150)) {
      const { order } = checkSampler(sampler)
      const fewest = Math.min(...validOrders(sampler).map((valid) => inversions(valid.order)))
      expect(order ? inversions(order) : Infinity).toBe(fewest)
    }
  })
})

describe('the diagnosis', () => {
  test('names the steps, the stale variables and the repairs', () => {
    const { message, failure, order } = checkSampler({
      variables: ['ends', 'rates', 'gamma'],
      steps: [
        { name: 'blocks', draw: ['ends'], given: ['gamma'] },
        { draw: ['gamma'] },
        { draw: ['rates'] },
      ],
    })
    expect({ failure, order }).toEqual({
      failure: { step: 1, stale: ['rates'], after: 0 },
      order: [0, 2, 1],
    })
    expect(message.split('\n')).toEqual([
      'The sampler may not keep its target: step 1 ("blocks") marginalized "rates", and step 2 reads it before any step draws it again. To repair it, do one of these:',
      '- Run the steps in the order 1, 3, 2.',
      '- Marginalize "rates" in step 2 too.',
      '- Add a direct draw of "rates" just before step 2.',
    ])
  })

  test.each([
    ['~μ/L α;~φ/L α;~α β/L;L;γ', 'split', '~μ/L α;~φ/L α;~β/L α;α/L;L;γ'],
    ['Z/α β;*β;α', 'marginalize', 'Z/α β;*β/α;α'],
    ['1/2;~2', 'iterate', '1/2;*2'],
  ])('of %s offers to %s', (text, wanted, repaired) => {
    const { steps } = checkSampler(declared(text)).repairs.find(({ kind }) => kind === wanted)
    expect(steps).toEqual(declared(repaired).steps)
  })

  test('warns of a dead step', () => {
    const { deadSteps, warnings } = checkSampler(declared('1/2;1;2;3'))
    expect([deadSteps, warnings.map(({ code }) => code)]).toEqual([[0], ['dead-step']])
  })

  test('finds an order for 200 steps, and says when it gave up', () => {
    const plain = (count) =>
      range(count)
        .map((at) => `x${at}`)
        .join(';')
    expect(checkSampler(declared(`${plain(198)};b;a/b`)).order.slice(-3)).toEqual([197, 199, 198])
    expect(checkSampler(declared(`${plain(30)};a/b;~b`)).search).toBe('gave-up')
    expect(checkSampler(declared(`${plain(10)};a/b;~b`)).search).toBe('none')
  })
})

test.each([
  [
    [{ draw: ['a', 'bb'] }],
    'unknown-variable',
    'step 1 names "bb", which is not among "variables". Did you mean "b"?',
  ],
  [[{ draw: ['a', 'b'], marginalize: ['b'] }], 'overlapping-variables', 'step 1 names "b" twice'],
  [[{ draw: ['a'], marginalize: ['b'] }], 'undrawn-variable', 'no step draws "b"'],
  [[{ draw: ['a'], given: [], marginalize: [] }], 'invalid-sampler', 'whether it is given "b"'],
  [[{ draw: [] }], 'invalid-option', 'steps.0.draw'],
  [[{ draw: ['a', 'b'], kind: 'iterated-mh', iterations: 0 }], 'invalid-option', 'iterations'],
  [[{ draw: ['a'], marginalise: ['b'] }], 'unknown-option', 'Did you mean "marginalize"'],
])('the steps %j are refused', (steps, code, message) =>
  expectRefusal(() => checkSampler({ variables: ['a', 'b'], steps }), code, message),
)
