// The loop that LDA's deterministic methods share.

import type { Steps } from '../../../data/steps.js'
import type { Sampler } from '../../../run/fit.js'
import { cellsByDocument, lengthsOf, transposed } from '../../cells.js'
import { ALPHA_PRIOR, BETA_PRIOR, learned, type Priors } from '../priors.js'
import { extended, REVIEW_EVERY } from '../trace.js'
import { bandEvidence, bandsOf } from './bands.js'
import { CollapsedUpdater } from './collapsed.js'
import { FactoredUpdater } from './factored.js'
import { alphaForModes } from './modes.js'
import {
  type DeterministicProblem,
  type DeterministicState,
  firstState,
  keepsResponsibilities,
  lastSweep,
  readState,
} from './state.js'
import { type Scores, topicEvidence, type Updater, type Workplace } from './updater.js'

/** Until the topics have parted, the counts would only teach the priors to grow. */
const LEARNING_STARTS = 30

function* learnPriors(
  place: Workplace,
  updater: Updater,
  state: DeterministicState,
): Steps<Priors> {
  const { settings } = place.problem
  const priors = { ...state.priors, alpha: state.priors.alpha.slice() }
  if (settings.alpha !== 'learn' && settings.beta !== 'learn') return priors
  // Classes' priors will be compared on expected counts, so those are what they have to suit.
  const counts =
    updater.countsForPriors && !place.problem.bandStarts
      ? yield* updater.countsForPriors(state)
      : state
  if (settings.alpha === 'learn' && settings.topics > 1) {
    for (const band of bandsOf(place.problem, priors.alpha)) {
      const evidence = bandEvidence(place, counts, band)
      band.alpha.set(
        yield* settings.method === 'map'
          ? alphaForModes(counts, band)
          : learned(settings, evidence, band.alpha, ALPHA_PRIOR),
      )
    }
  }
  if (settings.beta === 'learn') {
    const evidence = yield* topicEvidence(place, counts)
    ;[priors.beta] = yield* learned(settings, evidence, Float64Array.of(priors.beta), BETA_PRIOR)
  }
  return priors
}

function* review(
  place: Workplace,
  updater: Updater,
  state: DeterministicState,
  scores: Scores,
): Steps {
  const { tolerance, alpha, beta } = place.problem.settings
  const { sweep } = state
  state.trace = extended(state.trace, { sweep, logLikelihood: scores.objective })
  if (sweep % REVIEW_EVERY !== 0) return
  const before = state.trace.at(-2)
  const rise = before && Math.abs(scores.objective - before.logLikelihood) / REVIEW_EVERY
  const change = scores.moved ?? (rise && rise / (Math.abs(scores.objective) + 1e-9))
  const hasLearned = sweep > LEARNING_STARTS || (alpha !== 'learn' && beta !== 'learn')
  if (change !== undefined) {
    // Near the random start changes are small too, but they grow.
    const isSettled = change <= (state.change ?? 0) || change < 1e-6 * tolerance
    state.isConverged = hasLearned && isSettled && change <= tolerance
    state.change = change
  }
  if (!state.isConverged && sweep >= LEARNING_STARTS)
    state.priors = yield* learnPriors(place, updater, state)
}

function* advance(place: Workplace, updater: Updater, state: DeterministicState): Steps {
  const { settings } = place.problem
  const done = state.sweep + 1
  const isDue = done % REVIEW_EVERY === 0 || done === lastSweep(settings)
  const scores = yield* updater.sweep(state, isDue && done > (settings.warmup ?? 0))
  state.sweep = done
  if (scores) yield* review(place, updater, state, scores)
}

export const deterministicLoop: Sampler<DeterministicProblem, DeterministicState> = {
  name: 'lda/iterate',
  readState,
  *run({ problem, resumed }, context) {
    const { documents, wordCounts, settings } = problem
    const { warmup = 0, iterations } = settings
    const byDocument = yield* cellsByDocument(context, documents, wordCounts.length)
    const byWord = yield* transposed(context, byDocument)
    const place = { problem, context, lengths: lengthsOf(documents), byDocument, byWord }
    const Kind = keepsResponsibilities(settings.method) ? CollapsedUpdater : FactoredUpdater
    const updater = new Kind(place)
    let state = resumed ?? (yield* firstState(problem, context))
    while (!state.isConverged && state.sweep < lastSweep(settings)) {
      const next = { ...state }
      yield* context.atomically(advance(place, updater, next))
      state = next
      context.keep(state)
      if (state.sweep <= warmup) context.progress('warmup', state.sweep, warmup)
      else
        context.progress(
          'iterations',
          state.isConverged ? iterations : state.sweep - warmup,
          iterations,
        )
      yield
    }
    return state
  },
}
