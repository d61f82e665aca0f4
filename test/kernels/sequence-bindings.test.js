// No argument can make a sequence kernel leave its arrays, or run for ever.

import fc from 'fast-check'
import { expect, test } from 'vitest'
import { runAtOnce } from '../../dist/data/steps.js'
import { growTree } from '../../dist/sequences/memoizer/tree.js'
import { nativeKernels, plainContext } from '../support/kernels.js'

const kernels = nativeKernels()
const text = Uint32Array.from({ length: 400 }, (_, at) =>
  at % 57 === 0 ? 0 : 1 + (((at * at) % 7) % 3),
)
const key = new Uint32Array(5)

/** The job of a pass that has read its first block. */
function halfGrown() {
  let job
  const memoizerPass = (given) => {
    job = given
    kernels.memoizerPass(given, 0, 1)
  }
  const problem = { text, alphabetSize: 4, settings: { maxDepth: 8, discounts: 'learn', seed: 1 } }
  runAtOnce(growTree(plainContext({ kernels: { ...kernels, memoizerPass } }), problem))
  return job
}

test('a damaged tree is refused or read, and never followed outside its arrays', () => {
  const damage = fc.tuple(
    fc.constantFrom('nodes', 'dishes', 'cells', 'tallies', 'nodeSlots', 'seats'),
    fc.nat(120),
    fc.oneof(fc.nat(12), fc.constant(2 ** 31 - 1)),
  )
  const messages = new Set()
  const attempt = (changes) => {
    const job = halfGrown()
    for (const [name, at, value] of changes) job[name][at % job[name].length] = value
    try {
      kernels.memoizerSweep(job, 0, 1)
      kernels.memoizerPass(job, 1, 2)
    } catch (error) {
      messages.add(/stopped: (.*?)\./.exec(error.message)[1])
    }
  }
  fc.assert(fc.property(fc.array(damage, { minLength: 1, maxLength: 4 }), attempt), {
    seed: 1,
    numRuns: 300,
  })
  expect([...messages].sort()).toEqual([
    "a table's size is impossible",
    'an index is outside its array',
    'the links make a ring',
  ])
})

const hidden = (changes) => ({
  text: Uint32Array.of(0, 1, 0),
  states: Uint16Array.of(0, 0, 1, 0),
  ...{ stateCount: 2, alphabetSize: 2, beta: 1, endPrior: 2, key, stage: 1 },
  visits: new Uint32Array(3),
  rowPriors: new Float64Array(3),
  counts: new Uint32Array(18),
  outgoing: new Float32Array(96),
  incoming: new Float32Array(96),
  emissions: new Uint32Array(6),
  transitions: new Uint32Array(9),
  ...changes,
})

test.each([
  ['automatonSweep', { states: Uint16Array.of(0, 0, 3, 0) }, /states/],
  ['automatonSweep', { states: Uint16Array.of(0, 0, 0, 0) }, /states/],
  ['automatonSweep', { incoming: new Float32Array(95) }, /too short/],
  ['hmmSweep', { text: Uint32Array.of(0, 2, 0) }, /alphabet/],
  ['hmmSweep', { transitions: new Uint32Array(8) }, /too short/],
  ['stateBeliefs', { text: Uint32Array.of(0, 1, 1) }, /between 0s/],
  ['stateBeliefs', { beliefs: new Float64Array(11) }, /too short/],
])('%s refuses %j', (name, changes, message) => {
  expect(() => kernels[name](hidden(changes), 0, 1)).toThrow(message)
})
