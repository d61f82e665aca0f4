// With the topics held fixed, each document's assignments have a law that can be enumerated.

import gammaln from '@stdlib/math-base-special-gammaln'
import { expect, test } from 'vitest'
import { runAtOnce } from '../../dist/data/steps.js'
import { paddedFloats } from '../../dist/numeric/lanes.js'
import { streamKey } from '../../dist/numeric/random.js'
import { TOKEN_KERNELS, TokenSweeper } from '../../dist/topics/token-kernels.js'
import { packDocuments } from '../support/corpora.js'
import { plainContext } from '../support/kernels.js'
import { stateAt, stateIndex } from '../support/lda-laws.js'
import { chiSquarePValue, LEVEL } from '../support/statistics.js'

const DOCUMENTS = [
  [0, 1, 2],
  [3],
  [],
  [0, 0, 0, 0, 1],
  [2, 3],
  [1, 1, 3, 2],
  [2],
  [3, 3, 0],
  [1, 0],
]
const ALPHA = [0.2, 0.9, 0.5]
/** Words × topics. */
const WEIGHTS = [
  [7, 1, 2],
  [1, 6, 1],
  [1, 2, 9],
  [3, 1, 4],
]
const SCALES = [1 / 12, 1 / 10, 1 / 16]

function exactLaw(words) {
  const weights = Array.from({ length: 3 ** words.length }, (_, index) => {
    const state = stateAt(index, 3, words.length)
    const countOf = (topic) => state.filter((each) => each === topic).length
    const logPrior = ALPHA.reduce((sum, alpha, topic) => sum + gammaln(alpha + countOf(topic)), 0)
    return state.reduce(
      (product, topic, at) => product * WEIGHTS[words[at]][topic] * SCALES[topic],
      Math.exp(logPrior),
    )
  })
  const total = weights.reduce((sum, weight) => sum + weight, 0)
  return weights.map((weight) => weight / total)
}

function smallestPValue(kernel, changes = {}) {
  const documents = packDocuments(DOCUMENTS)
  const sweeper = new TokenSweeper(plainContext(), kernel)
  const job = {
    documents,
    previous: new Uint8Array(documents.tokens.length),
    next: new Uint8Array(documents.tokens.length),
    topicCount: 3,
    wordCount: 4,
    weights: Float32Array.from(WEIGHTS.flatMap((row) => [...paddedFloats(row)])),
    scales: paddedFloats(SCALES),
    alpha: paddedFloats(ALPHA),
    leaveOutFloor: 0,
    ...changes,
  }
  const counts = DOCUMENTS.map((words) => new Array(3 ** words.length).fill(0))
  for (let sweep = 1; sweep <= 100_000; sweep++) {
    runAtOnce(sweeper.resample({ ...job, key: streamKey(1, 0, sweep, 0) }))
    job.previous.set(job.next)
    if (sweep % 20 !== 0) continue
    for (const [at, tally] of counts.entries()) {
      tally[stateIndex(job.next.subarray(documents.starts[at], documents.starts[at + 1]), 3)]++
    }
  }
  return Math.min(
    ...DOCUMENTS.map((words, at) =>
      words.length ? chiSquarePValue(counts[at], exactLaw(words)) : 1,
    ),
  )
}

test.each(TOKEN_KERNELS)(
  'nine documents of unequal length follow their exact laws (%s)',
  (kernel) => {
    expect(smallestPValue(kernel)).toBeGreaterThan(LEVEL)
  },
)

test.each(['dense', 'light'])(
  "the test fails if the warm-up's correction is left on (%s)",
  (kernel) => {
    expect(smallestPValue(kernel, { leaveOutFloor: 0.01 })).toBeLessThan(LEVEL)
  },
)
