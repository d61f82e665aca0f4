// Chooses the number of states, and then β, by short runs that each leave out a fold of sequences.

import * as v from 'valibot'
import type { Steps } from '../../data/steps.js'
import { Stream, streamKey } from '../../numeric/random.js'
import { shuffle } from '../../numeric/variates.js'
import { sum } from '../../numeric/vectors.js'
import { finite } from '../../options.js'
import type { Fit, Sampler } from '../../run/fit.js'
import type { Context } from '../../run/task.js'
import { boundsOf, selectSequences } from '../alphabet.js'
import { scoreText } from '../cursor.js'
import { type Automata, type AutomatonProblem, PURPOSES } from './edges.js'
import { gibbsSampler } from './gibbs.js'
import { greedySampler } from './greedy.js'
import { readerOf } from './reader.js'
import { type AutomatonSettings, candidatesOf, familyOf } from './settings.js'
import { variationalSampler } from './variational.js'

export interface Trial {
  states: number
  beta: number
  /** The held-out surprise, for each symbol and end. */
  bits: number
}

type Candidate = Omit<Trial, 'bits'>
type Data = Pick<AutomatonProblem, 'text' | 'alphabetSize' | 'settings'>

/** Trials draw from other streams than the fit's own chains. */
const FIRST_TRIAL_CHAIN = 1 << 16
const TRIAL_DRAWS = 5

function* runOnce(context: Context, problem: AutomatonProblem, chain: number): Steps<Automata> {
  const family = familyOf(problem.settings.method)
  const input = { problem, chain }
  if (family === 'greedy') return yield* greedySampler.run(input, context)
  const { kept } = yield* (family === 'sampled' ? gibbsSampler : variationalSampler).run(
    input,
    context,
  )
  return { stateCount: problem.stateCount, draws: kept }
}

function splitText(text: Uint32Array, folds: number, fold: number, seed: number) {
  const bounds = boundsOf(text)
  const places = Uint32Array.from(bounds.slice(1).keys())
  shuffle(new Stream(streamKey(seed, 0, 0, PURPOSES.folds)), places)
  const part = (isHeldOut: boolean) =>
    selectSequences(
      text,
      bounds,
      [...places.keys()].filter((index) => (places[index] % folds === fold) === isHeldOut),
    )
  return { training: part(false), heldOut: part(true) }
}

/** Each "chain" is one candidate on one fold. */
export const trialSampler: Sampler<Data & { candidates: Candidate[] }, { logLikelihood: number }> =
  {
    name: 'automaton/trial',

    *run({ problem: { text, alphabetSize, settings, candidates }, chain, resumed }, context) {
      if (resumed) return resumed
      const { method, folds, seed, warmup, iterations } = settings
      const { states: stateCount, beta } = candidates[Math.floor(chain / folds)]
      const { training, heldOut } = splitText(text, folds, chain % folds, seed)
      const brief = {
        ...settings,
        warmup: Math.ceil(warmup / 4),
        draws: TRIAL_DRAWS,
        thin: Math.max(1, Math.ceil(warmup / 100)),
        iterations: Math.ceil(iterations / 4),
      }
      // A trial is kept whole or not at all.
      const quiet: Context = { ...context, progress() {}, keep() {}, atomically: (steps) => steps }
      context.progress('trials', 0, 1)
      const problem = { text: training, alphabetSize, stateCount, beta, settings: brief }
      const automata = yield* runOnce(quiet, problem, FIRST_TRIAL_CHAIN + chain)
      const cursor = readerOf({ ...automata, alphabetSize, beta, method }).open()
      const logLikelihood = sum(yield* scoreText(quiet, cursor, heldOut))
      context.progress('trials', 1, 1)
      return { logLikelihood }
    },

    *readState(saved, _, inspection) {
      yield
      return inspection.parse(v.object({ logLikelihood: finite }), saved)
    },
  }

const middleOf = (values: number[]) => values.toSorted((a, b) => a - b)[(values.length - 1) >> 1]

export async function chooseCandidate(
  fit: Fit<AutomatonSettings>,
  data: Data,
  sequenceCount: number,
) {
  const [sizes, betas] = [candidatesOf(fit.settings.states), candidatesOf(fit.settings.beta)]
  const settings = { ...data.settings, folds: Math.min(data.settings.folds, sequenceCount) }
  const { folds } = settings
  const trials: Trial[] = []
  const tryEach = async (candidates: Candidate[]) => {
    const scores = await fit.sample(
      trialSampler,
      { ...data, settings, candidates },
      candidates.length * folds,
    )
    for (const [at, candidate] of candidates.entries()) {
      const total = sum(
        scores.slice(at * folds, (at + 1) * folds).map((score) => score.logLikelihood),
      )
      trials.push({ ...candidate, bits: -total / Math.LN2 / (data.text.length - 1) })
    }
    return trials.reduce((best, trial) => (trial.bits < best.bits ? trial : best))
  }

  let chosen: Candidate = { states: middleOf(sizes), beta: middleOf(betas) }
  if (sizes.length * betas.length > 1 && folds < 2) {
    const message = `Cross-validation needs two sequences, so "states" is ${chosen.states} and "beta" is ${chosen.beta}. Set them, or cut the sequence into parts.`
    return { chosen, trials, warnings: [{ code: 'not-cross-validated', message }] }
  }
  if (sizes.length > 1)
    chosen = await tryEach(sizes.map((states) => ({ states, beta: chosen.beta })))
  if (betas.length > 1) {
    const untried = betas.filter((beta) => sizes.length === 1 || beta !== chosen.beta)
    chosen = await tryEach(untried.map((beta) => ({ states: chosen.states, beta })))
  }
  return { chosen, trials, warnings: [] }
}
