import { mean } from './statistics.js'

/** How many standard errors a chain's mean is from the truth, by the means of 50 batches. */
export function zOfChain(values, truth) {
  const size = Math.floor(values.length / 50)
  const means = Array.from({ length: 50 }, (_, at) =>
    mean(values.slice(at * size, (at + 1) * size)),
  )
  const centre = mean(means)
  const variance = means.reduce((sum, value) => sum + (value - centre) ** 2, 0) / 49
  return Math.abs(centre - truth) / Math.sqrt(variance / 50)
}

/** Student's t with 49 degrees of freedom passes this once in a million. */
export const CRITICAL_T = 5.6
