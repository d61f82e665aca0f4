// What a sampler does every few sweeps: it learns the priors, and traces the likelihood.

import type { Steps } from '../../../data/steps.js'
import { histogramEvidence, logEvidence, type PolyaEvidence } from '../../polya/evidence.js'
import { DocumentTopicCounts } from '../../topic-counts.js'
import { ALPHA_PRIOR, BETA_PRIOR, learned, WORD_PRIOR } from '../priors.js'
import { extended } from '../trace.js'
import type { LdaState } from './state.js'
import type { Workplace } from './sweep.js'
import { learningAt } from './warmup.js'

export class Reviewer {
  readonly #place: Workplace
  readonly #byDocument: DocumentTopicCounts

  constructor(place: Workplace) {
    const { documents, settings } = place.problem
    this.#place = place
    this.#byDocument = new DocumentTopicCounts(place.context, documents, settings.topics)
  }

  *review(state: LdaState): Steps<LdaState> {
    const { problem, byWord } = this.#place
    const { settings } = problem
    const learns = learningAt(settings, state.sweep)
    const priors = { ...state.priors }
    const documents = histogramEvidence(yield* this.#byDocument.tally(state.assignments))
    if (learns.alpha) priors.alpha = yield* learned(settings, documents, priors.alpha, ALPHA_PRIOR)

    let topics: PolyaEvidence
    if (learns.byWord || priors.byWord) {
      topics = histogramEvidence(yield* byWord.tally('by word'))
      const start = priors.byWord ?? new Float64Array(byWord.wordCount).fill(priors.beta)
      if (learns.byWord) priors.byWord = yield* learned(settings, topics, start, WORD_PRIOR)
    } else {
      topics = histogramEvidence(yield* byWord.tally())
      const start = Float64Array.of(priors.beta)
      if (learns.beta) [priors.beta] = yield* learned(settings, topics, start, BETA_PRIOR)
    }

    const logLikelihood =
      (yield* logEvidence(documents, priors.alpha)) +
      (yield* logEvidence(topics, priors.byWord ?? Float64Array.of(priors.beta)))
    const trace = extended(state.trace, { sweep: state.sweep, logLikelihood }, settings.warmup)
    return { ...state, priors, trace }
  }
}
