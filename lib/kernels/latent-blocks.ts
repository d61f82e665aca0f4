// Metropolis–Hastings updates of the log rates, a block of steps at a time. A block's proposal is
// its exact conditional law with normal stand-ins in place of the counts.

import { precisionBands } from '../numeric/autoregression.js'
import { factoriseBands, solveBandsLower, solveBandsUpper } from '../numeric/banded.js'
import { accepts } from '../numeric/proposal.js'
import type { Stream } from '../numeric/random.js'
import { drawNormal } from '../numeric/variates.js'
import { errorsOf, type LatentSweep, logLikelihood, SCALARS } from './latent-series.js'

// Some proposals stay near the present values, to leave tails that a fresh draw seldom reaches.
const LOCAL_SHARE = 0.125
const LOCAL_MEMORY = 0.8

/** How far a count's likelihood lies above that of its stand-in. */
function misfit(job: LatentSweep, step: number, logRate: number): number {
  const gap = logRate - job.targets[step]
  return logLikelihood(job, step, logRate) + 0.5 * job.weights[step] * gap * gap
}

export function updateBlocks(job: LatentSweep, stream: Stream): void {
  const { logRates, rho, weights, targets, blockLength, scalars } = job
  const stepCount = logRates.length
  const order = rho.length
  const width = order + 1
  const errors = new Float64Array(stepCount)
  const prior = new Float64Array(stepCount * width)
  const bands = new Float64Array(blockLength * width)
  const change = new Float64Array(blockLength)
  errorsOf(job, logRates, job.coefficients, errors)
  precisionBands(rho, scalars[SCALARS.sigma2], stepCount, prior)

  const gradient = (t: number) => {
    let slope = weights[t] * (targets[t] - logRates[t]) - prior[t * width] * errors[t]
    for (let lag = 1; lag <= order; lag++) {
      if (t >= lag) slope -= prior[t * width + lag] * errors[t - lag]
      if (t + lag < stepCount) slope -= prior[(t + lag) * width + lag] * errors[t + lag]
    }
    return slope
  }

  const update = (start: number, size: number): boolean => {
    const memory = stream.uniform() < LOCAL_SHARE ? LOCAL_MEMORY : 0
    for (let i = 0; i < size * width; i++) bands[i] = prior[start * width + i]
    for (let i = 0; i < size; i++) {
      bands[i * width] += weights[start + i]
      change[i] = (1 - memory) * gradient(start + i)
    }
    factoriseBands(bands, size, order)
    solveBandsLower(bands, size, order, change, 1)
    for (let i = 0; i < size; i++) {
      const variance = bands[i * width]
      const noise = Math.sqrt((1 - memory * memory) * variance) * drawNormal(stream)
      change[i] = change[i] * variance + noise
    }
    solveBandsUpper(bands, size, order, change)
    let logRatio = 0
    for (let t = start; t < start + size; t++) {
      logRatio += misfit(job, t, logRates[t] + change[t - start]) - misfit(job, t, logRates[t])
    }
    if (!accepts(stream, logRatio)) return false
    for (let i = 0; i < size; i++) {
      logRates[start + i] += change[i]
      errors[start + i] += change[i]
    }
    return true
  }

  let accepted = 0
  let size = 1 + stream.below(blockLength)
  for (let start = 0; start < stepCount; start += size) {
    size = Math.min(start === 0 ? size : blockLength, stepCount - start)
    if (update(start, size)) accepted += size
  }
  scalars[SCALARS.acceptedShare] = accepted / stepCount
}
