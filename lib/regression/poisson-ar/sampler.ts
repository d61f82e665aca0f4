// The partially collapsed sampler for Poisson counts with varying coefficients and a latent
// autoregression. The order matters: the knots are drawn with σ² and the coefficients integrated
// out, so those two are drawn again before anything conditions on them.

import type { Steps } from '../../data/steps.js'
import { locate } from '../../kernels/latent-interweaving.js'
import { type LatentSweep, SCALARS } from '../../kernels/latent-series.js'
import { STAGE_COUNT } from '../../kernels/latent-sweep.js'
import { exp, log } from '../../numeric/elementary.js'
import { Stream, streamKey } from '../../numeric/random.js'
import {
  type Chain,
  learningRate,
  readChainState,
  runChain,
  tuneProposal,
} from '../../run/chain.js'
import type { Sampler } from '../../run/fit.js'
import type { Context } from '../../run/task.js'
import { linearPredictor, originalCoefficients } from '../design.js'
import { GPriorSampler, keepsForced, knotPrior } from '../g-prior.js'
import { type CountsProblem, type DrawLayout, drawLayout } from './problem.js'
import { type CountsState, LEAST_WEIGHT, startingState } from './state.js'

export const PURPOSES = { start: 0, latent: 1, knots: 2, kappa: 3, forecast: 4, replicates: 5 }

const LONGEST_BLOCK = 50
const WANTED_ACCEPTANCE = 0.75
const KNOT_MOVES_PER_CURVE = 4

class CountsChain implements Chain {
  readonly #problem: CountsProblem
  readonly #state: CountsState
  readonly #chain: number
  readonly #context: Context
  readonly #layout: DrawLayout
  readonly #regression: GPriorSampler
  readonly #latent: LatentSweep

  constructor(problem: CountsProblem, state: CountsState, chain: number, context: Context) {
    const { settings, coding, counts, exposures } = problem
    const { sigma2, kappa, rho, knots, intercept } = settings.priors
    this.#problem = problem
    this.#state = state
    this.#chain = chain
    this.#context = context
    this.#layout = drawLayout(coding, settings, counts.length)
    this.#regression = new GPriorSampler(
      context.kernels,
      knotPrior(coding, knots, 'each-curve'),
      intercept === 'flat',
      state,
    )
    const { groupStarts, addOdds, flatFirst, rows, diagonal, cross, key } = this.#regression.job
    this.#latent = {
      counts,
      centres: counts.map((count, step) =>
        count < 0 ? 0 : log(Math.max(count, 1) / exposures[step]),
      ),
      design: problem.design,
      lagGrams: problem.lagGrams,
      priors: Float64Array.of(
        sigma2.shape,
        sigma2.scale,
        kappa.shape,
        kappa.scale,
        rho.mean,
        1 / (rho.sd * rho.sd),
      ),
      weights: state.weights,
      targets: new Float64Array(counts.length),
      centre: state.centre,
      spread: state.spread,
      blockLength: 1,
      knotMoves: KNOT_MOVES_PER_CURVE * (groupStarts.length - 1),
      logRates: state.logRates,
      rho: state.rho,
      included: state.included,
      coefficients: state.coefficients,
      scalars: state.scalars,
      groupStarts,
      addOdds,
      flatFirst,
      rows,
      diagonal,
      cross,
      key,
    }
    this.#applyTuning()
  }

  *advance(): Steps {
    const { settings, counts } = this.#problem
    const { sweep, scalars } = this.#state
    const key = (purpose: number) => streamKey(settings.seed, this.#chain, sweep, purpose)
    this.#latent.key = key(PURPOSES.latent)
    yield* this.#context.ranges('latent', STAGE_COUNT, (from, to) =>
      this.#context.kernels.latentSweep(this.#latent, from, to),
    )
    scalars[SCALARS.sigma2] = this.#regression.sweep(
      key(PURPOSES.knots),
      scalars[SCALARS.kappa],
      settings.priors.sigma2,
      scalars[SCALARS.total],
      counts.length,
    )
    scalars[SCALARS.kappa] = this.#regression.drawKappa(
      new Stream(key(PURPOSES.kappa)),
      settings.priors.kappa,
    )
    if (sweep < settings.warmup) this.#tune(learningRate(sweep))
  }

  record(row: Float64Array, draw: number): void {
    const { coding, design, settings } = this.#problem
    const { coefficients, rho, scalars, logRates, meanRates, meanLogRates, squaredDeviations } =
      this.#state
    const layout = this.#layout
    const stepCount = logRates.length
    originalCoefficients(coding, coefficients, row)
    row.set(rho, layout.rho)
    row[layout.sigma2] = scalars[SCALARS.sigma2]
    row[layout.sigma2 + 1] = log(scalars[SCALARS.kappa])
    row.set(coefficients, layout.coefficients)
    for (let lag = 0; lag < rho.length; lag++) {
      const step = stepCount - 1 - lag
      row[layout.lastErrors + lag] =
        logRates[step] - linearPredictor(design, stepCount, step, coefficients, 0)
    }
    if (settings.latent) row.set(logRates, layout.logRates)
    const share = 1 / (draw + 1)
    for (let step = 0; step < stepCount; step++) {
      const gap = logRates[step] - meanLogRates[step]
      meanLogRates[step] += share * gap
      squaredDeviations[step] += (1 - share) * gap * gap
      meanRates[step] += share * (Math.min(exp(logRates[step]), 1e300) - meanRates[step])
    }
  }

  #tune(rate: number): void {
    const { counts, exposures } = this.#problem
    const state = this.#state
    const { logRates, usualLogRates, weights, scalars } = state
    for (let step = 0; step < counts.length; step++) {
      if (counts[step] < 0) continue
      const expected = Math.max(exposures[step] * exp(logRates[step]), LEAST_WEIGHT)
      weights[step] += rate * (expected - weights[step])
      usualLogRates[step] += rate * (logRates[step] - usualLogRates[step])
    }
    const growth = exp(4 * rate * (scalars[SCALARS.acceptedShare] - WANTED_ACCEPTANCE))
    state.blockLength = Math.min(Math.max(state.blockLength * growth, 1), LONGEST_BLOCK)
    const position = new Float64Array(state.centre.length)
    if (locate(scalars, state.rho, position)) tuneProposal(state, position, rate)
    this.#applyTuning()
  }

  #applyTuning(): void {
    const { usualLogRates, weights, blockLength } = this.#state
    const { counts, targets } = this.#latent
    for (let step = 0; step < counts.length; step++) {
      if (counts[step] >= 0)
        targets[step] = usualLogRates[step] + (counts[step] / weights[step] - 1)
    }
    this.#latent.blockLength = Math.round(blockLength)
  }
}

export const poissonArSampler: Sampler<CountsProblem, CountsState> = {
  name: 'poisson-ar/sample',
  *readState(saved, problem, inspection) {
    const { coding, settings, counts } = problem
    const fresh = startingState(problem, streamKey(0, 0, 0, 0))
    const { width } = drawLayout(coding, settings, counts.length)
    const state = yield* readChainState(saved, fresh, settings, width, inspection)
    inspection.require(state.blockLength >= 1 && state.blockLength <= LONGEST_BLOCK, 'blockLength')
    inspection.require(
      state.scalars[SCALARS.sigma2] > 0 && state.scalars[SCALARS.kappa] > 0,
      'scalars',
    )
    inspection.require(keepsForced(state.included, fresh.included), 'included')
    return state
  },
  run({ problem, chain, resumed }, context) {
    const { coding, settings, counts } = problem
    const state =
      resumed ?? startingState(problem, streamKey(settings.seed, chain, 0, PURPOSES.start))
    const { width } = drawLayout(coding, settings, counts.length)
    return runChain(
      context,
      settings,
      width,
      state,
      new CountsChain(problem, state, chain, context),
    )
  },
}
