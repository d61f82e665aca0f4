// The partially collapsed sampler for a varying-coefficient mixed model. The random effects are
// integrated out throughout. The covariance and the knots move with σ² and the coefficients
// integrated out as well, so those two are drawn again before κ conditions on them.

import type { Steps } from '../../data/steps.js'
import { log } from '../../numeric/elementary.js'
import { Stream, type StreamKey, streamKey } from '../../numeric/random.js'
import { sliceEach } from '../../numeric/slice.js'
import {
  type Chain,
  learningRate,
  readChainState,
  runChain,
  tuneProposal,
  untunedProposal,
} from '../../run/chain.js'
import type { Sampler } from '../../run/fit.js'
import type { Context } from '../../run/task.js'
import { originalCoefficients } from '../design.js'
import { GPriorSampler, keepsForced, knotPrior } from '../g-prior.js'
import { positionSize } from './covariance.js'
import { MarginalLikelihood } from './likelihood.js'
import { jumpAndStep } from './moves.js'
import { drawLayout, type MixedProblem } from './problem.js'

export const PURPOSES = { start: 0, covariance: 1, knots: 2, kappa: 3, prediction: 4 }

/** Slices find the posterior in this many sweeps, and then show its shape in this many more. */
const FINDING_SWEEPS = 10
const SHAPING_SWEEPS = 30
/** Knots mix slowest, and their passes cost less than the cross-products that they share. */
const KNOT_PASSES = 3

export function startingState(
  { coding, structure, settings, response }: MixedProblem,
  key: StreamKey,
) {
  const stream = new Stream(key)
  // Chains start apart, so that R-hat can tell whether they have met.
  const position = Float64Array.from(
    { length: positionSize(structure) },
    () => stream.uniform() - 0.5,
  )
  const [alwaysIn] = knotPrior(coding, settings.priors.knots, 'all-curves').groupStarts
  return {
    sweep: 0,
    draws: new Float64Array(0) as Float64Array,
    position,
    kappa: response.length * (0.1 + stream.uniform()),
    sigma2: 1,
    included: new Uint8Array(coding.scales.length).fill(1, 0, alwaysIn),
    coefficients: new Float64Array(coding.scales.length),
    ...untunedProposal(position, 0.01),
  }
}

export type MixedState = ReturnType<typeof startingState>

class MixedChain implements Chain {
  readonly #problem: MixedProblem
  readonly #state: MixedState
  readonly #chain: number
  readonly #likelihood: MarginalLikelihood
  readonly #regression: GPriorSampler
  readonly #layout: ReturnType<typeof drawLayout>

  constructor(problem: MixedProblem, state: MixedState, chain: number, context: Context) {
    const { knots, intercept } = problem.settings.priors
    this.#problem = problem
    this.#state = state
    this.#chain = chain
    this.#likelihood = new MarginalLikelihood(problem, context)
    this.#regression = new GPriorSampler(
      context.kernels,
      knotPrior(problem.coding, knots, 'all-curves'),
      intercept === 'flat',
      state,
    )
    this.#layout = drawLayout(problem.coding, problem.structure)
  }

  *advance(): Steps {
    const { settings, response } = this.#problem
    const state = this.#state
    const key = (purpose: number) => streamKey(settings.seed, this.#chain, state.sweep, purpose)
    if (state.position.length > 0) yield* this.#moveCovariance(new Stream(key(PURPOSES.covariance)))
    const squares = yield* this.#likelihood.whiten(state.position, this.#regression.job)
    const prior = this.#likelihood.covariance.sigma2Prior(settings.priors)
    state.sigma2 = this.#regression.sweep(
      key(PURPOSES.knots),
      state.kappa,
      prior,
      squares,
      response.length,
      KNOT_PASSES,
    )
    state.kappa = this.#regression.drawKappa(new Stream(key(PURPOSES.kappa)), settings.priors.kappa)
  }

  record(row: Float64Array): void {
    const { coding, origin } = this.#problem
    const { coefficients, sigma2, kappa, position } = this.#state
    const layout = this.#layout
    row.set(coefficients, layout.coefficients)
    row[layout.coefficients] += origin
    originalCoefficients(coding, row.subarray(layout.coefficients), row)
    row.set([...this.#likelihood.covariance.reported(sigma2), log(kappa)], coding.fixed.length)
    row[layout.sigma2] = sigma2
    row.set(position, layout.position)
  }

  *#moveCovariance(stream: Stream): Steps {
    const { warmup } = this.#problem.settings
    const state = this.#state
    const { position, sweep } = state
    const members = this.#likelihood.membersOf(state.included)
    const density = (at: Float64Array) => this.#likelihood.logPosterior(at, members, state.kappa)
    // After a warm-up too short to shape a proposal, slices go on for good.
    const isShaped =
      Math.min(sweep, warmup) >= FINDING_SWEEPS + SHAPING_SWEEPS + 3 * position.length
    yield* isShaped
      ? jumpAndStep(stream, position, density, state)
      : sliceEach(stream, position, density)
    if (sweep < FINDING_SWEEPS) state.centre.set(position)
    else if (sweep < warmup) tuneProposal(state, position, learningRate(sweep - FINDING_SWEEPS))
  }
}

export const mixedSampler: Sampler<MixedProblem, MixedState> = {
  name: 'mixed-model/sample',
  *readState(saved, problem, inspection) {
    const fresh = startingState(problem, streamKey(0, 0, 0, 0))
    const { width } = drawLayout(problem.coding, problem.structure)
    const state = yield* readChainState(saved, fresh, problem.settings, width, inspection)
    inspection.require(state.kappa > 0, 'kappa')
    inspection.require(keepsForced(state.included, fresh.included), 'included')
    return state
  },
  run({ problem, chain, resumed }, context) {
    const { settings, coding, structure } = problem
    const state =
      resumed ?? startingState(problem, streamKey(settings.seed, chain, 0, PURPOSES.start))
    const { width } = drawLayout(coding, structure)
    return runChain(context, settings, width, state, new MixedChain(problem, state, chain, context))
  },
}
