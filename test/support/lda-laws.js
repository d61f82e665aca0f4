// LDA's exact laws on tiny corpora, by enumeration, and tests of the sampler against them.

import gammaln from '@stdlib/math-base-special-gammaln'
import { ldaSampler } from '../../dist/topics/lda/sampling/sampler.js'
import { packDocuments } from './corpora.js'
import { runTask } from './kernels.js'
import { chiSquarePValue } from './statistics.js'

/** With the sweeps between draws on TWO_TOPICS. Rejections make the light kernel mix more slowly. */
export const KERNELS = [
  { kernel: 'dense', thin: 40 },
  { kernel: 'sparse', thin: 40 },
  { kernel: 'light', thin: 100 },
]

export const TWO_TOPICS = {
  documents: [
    [0, 0, 0, 1],
    [1, 2, 2],
  ],
  alpha: [0.3, 0.7],
  beta: 0.4,
}

/** Enough topics to fill a row of lanes, each with its own alpha. */
export function manyTopics(topics) {
  const alpha = Array.from({ length: topics }, (_, topic) => 0.05 + 0.04 * ((topic * 7) % 11))
  return { documents: [[0, 1], [0]], alpha, beta: 0.3 }
}

export function logPolya(counts, prior) {
  const total = (values) => values.reduce((sum, value) => sum + value, 0)
  const terms = counts.map((count, at) => gammaln(count + prior[at]) - gammaln(prior[at]))
  return total(terms) + gammaln(total(prior)) - gammaln(total(prior) + total(counts))
}

/** log p(words, assignments). `beta` may be a list, and `logTopic` stands in for its law. */
export function logJoint({ documents, alpha, beta, logTopic }, assignments) {
  const wordCount = Math.max(...documents.flat()) + 1
  const byTopic = alpha.map(() => new Array(wordCount).fill(0))
  let token = 0
  let total = 0
  for (const words of documents) {
    const counts = alpha.map(() => 0)
    for (const word of words) {
      counts[assignments[token]]++
      byTopic[assignments[token++]][word]++
    }
    total += logPolya(counts, alpha)
  }
  const prior = Array.isArray(beta) ? beta : new Array(wordCount).fill(beta)
  for (const counts of byTopic) total += (logTopic ?? logPolya)(counts, prior)
  return total
}

/** Assignments read as the digits of a number. */
export function stateIndex(assignments, topics) {
  return assignments.reduceRight((index, topic) => index * topics + topic, 0)
}

export function stateAt(index, topics, length) {
  return Array.from({ length }, (_, token) => Math.floor(index / topics ** token) % topics)
}

export function enumerate(fixture) {
  const topics = fixture.alpha.length
  const length = fixture.documents.flat().length
  const states = Array.from({ length: topics ** length }, (_, at) => stateAt(at, topics, length))
  const joint = states.map((state) => Math.exp(logJoint(fixture, state)))
  const evidence = joint.reduce((sum, value) => sum + value, 0)
  return { states, law: joint.map((value) => value / evidence), logEvidence: Math.log(evidence) }
}

/** Lists of word indices as a fit takes them. */
export function problemOf(lists, settings, wordCount = Math.max(...lists.flat()) + 1) {
  const documents = packDocuments(lists)
  const wordCounts = new Uint32Array(wordCount)
  for (const word of documents.tokens) wordCounts[word]++
  return { documents, wordCounts, settings: { seed: 1, ...settings } }
}

/** A sampler's state before its first sweep. */
export function stateWith({ wordCounts, settings }, assignments, priors) {
  const sums = new Float64Array(wordCounts.length * settings.topics)
  return { sweep: 0, assignments: Uint8Array.from(assignments), priors, sums, trace: [] }
}

/** Draws that are `thin` sweeps apart, far enough to count as independent. */
export function sampleStates(
  fixture,
  { chains, perChain, thin, warmup = 0, kernels, sampler = ldaSampler, ...how },
) {
  const { documents, alpha, beta } = fixture
  const draws = (perChain + 1) * thin
  const problem = problemOf(documents, { topics: alpha.length, alpha, beta, warmup, draws, ...how })
  const states = []
  const onState = ({ sweep, assignments }) => {
    if (sweep - warmup > thin && (sweep - warmup) % thin === 0) states.push([...assignments])
  }
  for (let chain = 0; chain < chains; chain++) {
    // No option fixes a beta for each word, but a state can hold one.
    const priors = Array.isArray(beta) && {
      alpha: Float64Array.from(alpha),
      beta: 1,
      byWord: Float64Array.from(beta),
    }
    const resumed = priors ? stateWith(problem, documents.flat().fill(0), priors) : undefined
    runTask(sampler, { problem, chain, resumed }, { kernels, onState })
  }
  return states
}

/** Compares the law of `cellOf(state)`, a whole number, in the draws and in the enumeration. */
export function lawPValue({ states, law }, draws, cellOf) {
  const probabilities = []
  for (const [at, state] of states.entries()) {
    probabilities[cellOf(state)] = (probabilities[cellOf(state)] ?? 0) + law[at]
  }
  const counts = Array.from(probabilities, () => 0)
  for (const draw of draws) counts[cellOf(draw)]++
  return chiSquarePValue(
    counts,
    Array.from(probabilities, (probability) => probability ?? 0),
  )
}

/** The smallest p-value among each token's topic and the pattern of ties between three tokens. */
export function marginalsPValue(exact, draws) {
  const ties = ([a, b, c]) => Number(a === b) + 2 * Number(a === c) + 4 * Number(b === c)
  const views = [ties, ...exact.states[0].map((_, token) => (state) => state[token])]
  return Math.min(...views.map((view) => lawPValue(exact, draws, view)))
}
