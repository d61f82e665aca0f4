// Geweke's test for LDA with Dirichlet-process priors, and with spike-and-slab topics.

import { categorical } from './corpora.js'
import { runTask } from './kernels.js'
import { problemOf, stateWith } from './lda-laws.js'
import { range } from './matrices.js'
import { largestDrift } from './simulation.js'
import { seededUniform } from './statistics.js'

const [DOCUMENTS, LENGTH, TOPICS, WORDS, ATOMS] = [4, 5, 3, 4, 16]
const SWEEPS = 4

/** Pólya's urn: each draw makes its own value likelier. */
function urn(uniform, weights) {
  return () => {
    const drawn = categorical(uniform, weights)
    weights[drawn]++
    return drawn
  }
}

function drawText(uniform, alphaOf, wordWeightsOf) {
  const words = range(TOPICS).map((topic) => urn(uniform, wordWeightsOf(topic)))
  const topics = range(DOCUMENTS).map((document) =>
    range(LENGTH).map(urn(uniform, new Array(TOPICS).fill(alphaOf(document)))),
  )
  return {
    assignments: topics.flat(),
    documents: topics.map((list) => list.map((topic) => words[topic]())),
  }
}

function drawMixture(uniform, rate, members) {
  const concentration = -Math.log(uniform())
  let logRest = 0
  const logWeights = range(ATOMS).map((atom) => {
    const left = atom === ATOMS - 1 ? -Infinity : Math.log(uniform()) / concentration
    const logWeight = logRest + Math.log(-Math.expm1(left))
    logRest += left
    return logWeight
  })
  return {
    concentration,
    logWeights: Float64Array.from(logWeights),
    atoms: Float64Array.from(range(ATOMS), () => -Math.log(uniform()) / rate),
    groups: Uint8Array.from(range(members), () => categorical(uniform, logWeights.map(Math.exp))),
    means: new Float64Array(members),
  }
}

const distinct = (values) => new Set(values).size

function drift({ count, sampler, kernels }, settings, draw, statistics) {
  const uniform = seededUniform(7)
  return largestDrift(count, (chain) => {
    const { documents, assignments, priors } = draw(uniform)
    const problem = problemOf(
      documents,
      { topics: TOPICS, warmup: 0, draws: SWEEPS, ...settings },
      WORDS,
    )
    const resumed = stateWith(problem, assignments, {
      alpha: new Float64Array(TOPICS).fill(0.5),
      beta: 0.3,
      ...priors,
    })
    const measure = (state) => {
      const topicsInFirst = distinct(state.assignments.subarray(0, LENGTH))
      const wordsInFirst = distinct(documents.flat().filter((_, at) => state.assignments[at] === 0))
      return [topicsInFirst, wordsInFirst, ...statistics(state.priors, topicsInFirst, wordsInFirst)]
    }
    const before = measure(resumed)
    return { before, after: measure(runTask(sampler, { problem, chain, resumed }, { kernels })) }
  })
}

export function mixtureDrift(how) {
  const own = ({ atoms, groups }, member) => atoms[groups[member]]
  const draw = (uniform) => {
    const priors = {
      alphaMixture: drawMixture(uniform, 1, DOCUMENTS),
      betaMixture: drawMixture(uniform, 10, TOPICS),
    }
    const weightsOf = (topic) => new Array(WORDS).fill(own(priors.betaMixture, topic))
    return {
      priors,
      ...drawText(uniform, (document) => own(priors.alphaMixture, document), weightsOf),
    }
  }
  const ofMixture = (mixture, variety) => [
    Math.log(own(mixture, 0)),
    Math.log(own(mixture, 0)) * variety,
    mixture.concentration,
    Math.exp(mixture.logWeights[0]),
    distinct(mixture.groups),
  ]
  return drift(how, { alpha: 'mixture', beta: 'mixture' }, draw, (priors, topics, words) => [
    ...ofMixture(priors.alphaMixture, topics),
    ...ofMixture(priors.betaMixture, words),
  ])
}

export function slabDrift(how) {
  const inclusion = 0.4
  const draw = (uniform) => {
    const switches = range(TOPICS).map(() => {
      while (true) {
        const row = range(WORDS).map(() => Number(uniform() < inclusion))
        if (row.includes(1)) return row
      }
    })
    const included = Uint8Array.from(
      range(WORDS).flatMap((word) => switches.map((row) => row[word])),
    )
    return {
      priors: { included },
      ...drawText(
        uniform,
        () => 0.5,
        (topic) => switches[topic].map((on) => 0.3 * on),
      ),
    }
  }
  return drift(how, { inclusion }, draw, ({ included }, _, words) => {
    const inFirst = included.filter((on, at) => on && at % TOPICS === 0).length
    return [included.reduce((sum, on) => sum + on), inFirst, inFirst * words]
  })
}
