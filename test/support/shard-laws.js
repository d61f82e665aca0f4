// The HDP and the methods on shards on a corpus of six tokens, and the laws that they should have.

import { hdpSampler } from '../../dist/topics/hdp/sampler.js'
import { ldaSampler } from '../../dist/topics/lda/sampling/sampler.js'
import { hdLdaSampler } from '../../dist/topics/shards/hd-lda.js'
import { packDocuments } from './corpora.js'
import { runTask } from './kernels.js'
import { stateIndex } from './lda-laws.js'
import { mutant } from './mutants.js'
import { mean } from './statistics.js'
import { EXACT, exactTie, SIX_TOKENS } from './stream-laws.js'

const ONE_SHARD = { names: ['0'], first: 0, starts: Uint32Array.of(0, 2) }
const TWO_SHARDS = { names: ['0', '1'], first: 0, starts: Uint32Array.of(0, 1, 2) }
const BURN_IN = 50

/** A shard's chance of redrawing its tokens, in order, to `to` while the other's stay as in `from`. */
function sweepChance(from, to, tokens) {
  const state = [...from]
  return tokens.reduce((chance, token) => {
    const weights = [0, 1].map((topic) => EXACT.law[stateIndex(state.with(token, topic), 2)])
    state[token] = to[token]
    return (chance * weights[to[token]]) / (weights[0] + weights[1])
  }, 1)
}

/** AD-LDA's stationary law with a document in each shard, from its 64 × 64 transitions. */
export function shardedLaw() {
  const states = EXACT.states
  const moves = states.map((from) =>
    states.map((to) => sweepChance(from, to, [0, 1, 2]) * sweepChance(from, to, [3, 4, 5])),
  )
  let law = EXACT.law
  for (let sweep = 0; sweep < 200; sweep++) {
    law = states.map((_, to) => law.reduce((sum, mass, from) => sum + mass * moves[from][to], 0))
  }
  return law
}

export function shardedTie(law, first, second) {
  const ties = (state) => state[first] === state[second]
  return law.reduce((sum, mass, at) => sum + mass * ties(EXACT.states[at]), 0)
}

const tie = (first, second) => (state) =>
  Number(state.assignments[first] === state.assignments[second])
const topicCount = ({ masses }) => masses.length - 1
const chance = (measure, value) => ({ measure, value, tolerance: 0.003 })
const average = (measure, value) => ({ measure, value, tolerance: 0.01 })

const LDA = { method: 'ad-lda', topics: 2, alpha: 0.5, beta: 0.1 }
const HDP = { startTopics: 2, maxTopics: 15, beta: 0.1, merge: 'greedy', mergeThreshold: 2 }
const LEARNED = { shape: 2, rate: 1 }

/** The values of HD-LDA and the HDP come from enumeration, with the priors integrated numerically. */
export const CASES = {
  'AD-LDA on one shard': {
    sampler: ldaSampler,
    shards: ONE_SHARD,
    settings: LDA,
    targets: [chance(tie(2, 3), exactTie(2, 3)), chance(tie(0, 5), exactTie(0, 5))],
  },
  'AD-LDA on two shards': {
    sampler: ldaSampler,
    shards: TWO_SHARDS,
    settings: LDA,
    targets: [chance(tie(2, 3), 0.4915), chance(tie(0, 5), 0.746)],
  },
  'HD-LDA': {
    sampler: hdLdaSampler,
    shards: TWO_SHARDS,
    settings: {
      topics: 2,
      beta: 0.5,
      priors: { alpha: { shape: 2, rate: 4 }, strength: { shape: 3, rate: 1 } },
    },
    targets: [chance(tie(2, 3), 0.6529), average(({ strengths }) => mean(strengths), 3.255)],
  },
  'the HDP with fixed concentrations': {
    sampler: hdpSampler,
    shards: ONE_SHARD,
    settings: { ...HDP, concentration: 1, topConcentration: 1 },
    targets: [
      chance(tie(2, 3), 0.6136),
      ...[0.0882, 0.3982, 0.3716, 0.127, 0.0146].map((value, at) =>
        chance((state) => Number(topicCount(state) === at + 1), value),
      ),
    ],
  },
  'the HDP with learned concentrations': {
    sampler: hdpSampler,
    shards: ONE_SHARD,
    settings: { ...HDP, concentration: LEARNED, topConcentration: LEARNED },
    targets: [
      chance(tie(2, 3), 0.4761),
      average(topicCount, 3.311),
      average(({ topConcentration }) => topConcentration, 2.442),
    ],
  },
}

/** A case whose sampler has a bug planted in it. */
export function withBug(name, from, to) {
  const [file, sampler] = name.includes('HDP')
    ? ['topics/hdp/sampler.js', 'hdpSampler']
    : ['topics/shards/hd-lda.js', 'hdLdaSampler']
  return { ...CASES[name], sampler: mutant(file, from, to)[sampler] }
}

/** For each target, how far the mean over the chains lies from it, and that mean's standard error. */
export function misses({ sampler, shards, settings, targets, kernels }, chains, sweeps) {
  const problem = {
    documents: packDocuments(SIX_TOKENS.documents),
    wordCounts: Uint32Array.of(3, 2, 1),
    shards,
    settings: { ...settings, seed: 1, warmup: BURN_IN, draws: sweeps },
  }
  const byChain = Array.from({ length: chains }, (_, chain) => {
    const means = targets.map(() => 0)
    const onState = (state) => {
      if (state.sweep <= BURN_IN) return
      for (const [at, { measure }] of targets.entries()) means[at] += measure(state) / sweeps
    }
    runTask(sampler, { problem, chain }, { kernels, onState })
    return means
  })
  return targets.map(({ value, tolerance }, at) => {
    const means = byChain.map((each) => each[at])
    const centre = mean(means)
    const error = Math.sqrt(mean(means.map((each) => (each - centre) ** 2)) / (chains - 1))
    return { miss: Math.abs(centre - value), error, tolerance }
  })
}
