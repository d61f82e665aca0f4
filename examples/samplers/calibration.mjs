// A power law seen through a detector whose sensitivity is uncertain (Lee et al. 2011). The target
// is "cut": the calibration keeps its prior, so that the spectrum cannot feed back into it.

import { dot, tabulate } from './algebra.mjs'

/** Bin j has the area `areas[j] + components[j] · calibration`. The priors of α and β are flat. */
export function calibration({ energies, counts, areas, components }, iterations = 20) {
  const logEnergies = energies.map(Math.log)
  const total = counts.reduce((sum, count) => sum + count)
  const weightedLogs = dot(counts, logEnergies)

  let latest = {}
  /** The expected total for α = 1. */
  function exposure(calibration, beta) {
    if (latest.calibration !== calibration) {
      latest = {
        calibration,
        areas: areas.map((area, j) => area + dot(components[j], calibration)),
      }
    }
    return latest.areas.reduce((sum, area, j) => sum + area * Math.exp(-beta * logEnergies[j]), 0)
  }
  const logJoint = ({ calibration, alpha, beta }) =>
    -beta * weightedLogs - alpha * exposure(calibration, beta)

  const fromPrior = (random) => tabulate(components[0].length, () => random.normal())
  const drawCalibration = {
    draw: ['calibration'],
    marginalize: ['alpha', 'beta'],
    sample: (_, random) => ({ calibration: fromPrior(random) }),
  }
  const drawAlpha = {
    draw: ['alpha'],
    sample: ({ calibration, beta }, random) => ({
      alpha: random.gamma(total + 1, exposure(calibration, beta)),
    }),
  }
  const scale = 2 / Math.sqrt(total)
  const moveBeta = { kind: 'mh', draw: ['beta'], logDensity: logJoint, scale }
  const iterated = { kind: 'iterated-mh', iterations }

  const samplerOf = (...steps) => ({
    variables: ['calibration', 'alpha', 'beta'],
    start: (random) => ({ calibration: fromPrior(random), alpha: 1, beta: 1 }),
    steps: [drawCalibration, ...steps],
  })
  return {
    /** Rejected, as is the next: α belongs to the old calibration, however long β is moved. */
    naive: samplerOf(moveBeta, drawAlpha),
    iteratedGivenAlpha: samplerOf({ ...moveBeta, ...iterated }, drawAlpha),
    /** Plain Gibbs sweeps over α and β, repeated for each calibration. */
    gibbs: samplerOf({
      ...iterated,
      draw: ['alpha', 'beta'],
      move({ calibration, beta }, random) {
        const { alpha } = drawAlpha.sample({ calibration, beta }, random)
        const proposal = random.normal(beta, scale)
        const logRatio =
          logJoint({ calibration, alpha, beta: proposal }) - logJoint({ calibration, alpha, beta })
        return { alpha, beta: Math.log(random.uniform()) < logRatio ? proposal : beta }
      },
    }),
    collapsed: samplerOf(
      {
        ...moveBeta,
        ...iterated,
        marginalize: ['alpha'],
        logDensity: ({ calibration, beta }) =>
          -beta * weightedLogs - (total + 1) * Math.log(exposure(calibration, beta)),
      },
      drawAlpha,
    ),
  }
}
