// A power law with absorption and a spike (van Dyk and Jiao 2015). Bin i expects
// α (E^−β + γ [i = μ]) exp(−φ / E) counts, and `line` of those in bin μ come from the spike.

import { dot, sum } from './algebra.mjs'

/** The priors are flat from 0 to `limits`. μ counts the bins from 0. */
export function absorbedSpectrum({ energies, counts, limits, start }) {
  const logEnergies = energies.map(Math.log)
  const total = sum(counts)
  const weightedLogs = dot(counts, logEnergies)
  const weightedInverses = sum(counts.map((count, i) => count / energies[i]))

  const transmitted = (i, phi) => Math.exp(-phi / energies[i])
  let latest = {}
  /** The expected total for α = 1. */
  function exposure({ beta, gamma, mu, phi }) {
    if (latest.beta !== beta || latest.phi !== phi) {
      const terms = energies.map((energy, i) => Math.exp(-beta * logEnergies[i] - phi / energy))
      latest = { beta, phi, continuum: sum(terms) }
    }
    return latest.continuum + gamma * transmitted(mu, phi)
  }
  const isAllowed = ({ beta, phi }) => beta > 0 && beta < limits.beta && phi > 0 && phi < limits.phi
  const continuumTerms = (values) =>
    isAllowed(values) ? -values.beta * weightedLogs - values.phi * weightedInverses : -Infinity
  const spikeOdds = ({ beta, gamma, mu }) => gamma * energies[mu] ** beta

  // The log posterior with everything, without `line`, and without α too.
  const alphaTerms = (values) =>
    values.alpha > 0 ? total * Math.log(values.alpha) - values.alpha * exposure(values) : -Infinity
  const augmented = (values) =>
    continuumTerms(values) + alphaTerms(values) + values.line * Math.log(spikeOdds(values))
  const mixtureTerms = (values) =>
    isAllowed(values)
      ? continuumTerms(values) + counts[values.mu] * Math.log1p(spikeOdds(values))
      : -Infinity
  const observed = (values) => mixtureTerms(values) + alphaTerms(values)
  const withoutAlpha = (values) =>
    isAllowed(values) ? mixtureTerms(values) - (total + 1) * Math.log(exposure(values)) : -Infinity

  const walk = (draw, logDensity, marginalize = []) => ({
    kind: 'mh',
    draw,
    marginalize,
    logDensity,
    scale: 0.1,
  })
  const jump = (logDensity, marginalize) => ({
    ...walk(['mu'], logDensity, marginalize),
    propose: (_, random) => ({ mu: random.integer(counts.length) }),
  })
  const drawAlpha = (marginalize = []) => ({
    draw: ['alpha'],
    marginalize,
    sample: (values, random) => ({ alpha: random.gamma(total + 1, exposure(values)) }),
  })
  const drawLine = {
    draw: ['line'],
    sample: (values, random) => ({
      line: random.binomial(counts[values.mu], 1 / (1 + 1 / spikeOdds(values))),
    }),
  }
  const drawGamma = {
    draw: ['gamma'],
    sample({ line, alpha, mu, phi }, random) {
      while (true) {
        const gamma = random.gamma(line + 1, alpha * transmitted(mu, phi))
        if (gamma < limits.gamma) return { gamma }
      }
    },
  }
  // While the spike owns any count, no other bin can hold it.
  const jumpGivenLine = {
    ...jump(augmented),
    propose: ({ line, mu }, random) => ({ mu: line > 0 ? mu : random.integer(counts.length) }),
  }

  const both = ['line', 'alpha']
  const [moveBeta, movePhi] = [walk(['beta'], augmented), walk(['phi'], augmented)]
  const samplerOf = (...steps) => ({
    variables: ['line', 'alpha', 'beta', 'gamma', 'mu', 'phi'],
    start: { line: 0, ...start },
    steps,
  })
  const reduced = (...steps) => samplerOf(jump(withoutAlpha, both), ...steps, drawLine, drawGamma)
  const phiAlone = walk(['phi'], withoutAlpha, both)
  return {
    gibbs: samplerOf(drawLine, drawAlpha(), moveBeta, drawGamma, jumpGivenLine, movePhi),
    sampler10: samplerOf(
      jump(observed, ['line']),
      drawLine,
      drawAlpha(),
      moveBeta,
      drawGamma,
      movePhi,
    ),
    sampler6: reduced(phiAlone, walk(['beta'], withoutAlpha, both), drawAlpha(['line'])),
    sampler11: reduced(walk(['beta', 'phi'], withoutAlpha, both), drawAlpha(['line'])),
    /** Rejected: it blocks two steps of sampler 6, and so reads an α that is stale. */
    sampler7: reduced(phiAlone, walk(['alpha', 'beta'], observed, ['line'])),
  }
}
