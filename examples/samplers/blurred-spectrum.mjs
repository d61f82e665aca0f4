// A line on a power law, seen through a detector that blurs (Park and van Dyk 2009). `arrivals` are
// the photons of each true bin, and `fromLine` those of them that the line sent.

import { dot, sum, transpose } from './algebra.mjs'

/** Of the exponential priors on the level and the strength, and the normal one on the index. */
export const PRIORS = { meanLevel: 1000, meanStrength: 100, indexSd: 10 }

const PHOTONS = ['arrivals', 'fromLine']

/** `response[i][j]` is the chance that a photon of bin j is recorded in bin i. Its columns sum to 1. */
export function blurredSpectrum({ energies, counts, response, background, widths = [0] }) {
  const centre = sum(energies.map(Math.log)) / energies.length
  const logEnergies = energies.map((energy) => Math.log(energy) - centre)
  const blurred = (photons) => response.map((row) => dot(row, photons))
  const continuumOf = (level, index) => logEnergies.map((value) => level * Math.exp(-index * value))
  // For each width and location, the line's shares of the true bins and of the recorded ones.
  const shares = widths.map((sd) =>
    energies.map((middle) => {
      const densities = energies.map((energy) =>
        sd === 0 ? Number(energy === middle) : Math.exp(-0.5 * ((energy - middle) / sd) ** 2),
      )
      const total = sum(densities)
      return densities.map((density) => density / total)
    }),
  )
  const recordedShares = shares.map((byLocation) => byLocation.map(blurred))

  /** The log likelihood of a line's place and width, as more and more of the photons are known. */
  const gainOver = (base, found, strength, table) => (location, width) =>
    table[width][location].reduce(
      (gain, share, bin) =>
        share > 1e-12 ? gain + found[bin] * Math.log1p((strength * share) / base[bin]) : gain,
      0,
    )
  const givenCounts = ({ level, index, strength }) => {
    const base = blurred(continuumOf(level, index)).map((value) => value + background)
    return gainOver(base, counts, strength, recordedShares)
  }
  const givenArrivals = ({ level, index, strength, arrivals }) =>
    gainOver(continuumOf(level, index), arrivals, strength, shares)
  const givenLine =
    ({ fromLine }) =>
    (location, width) =>
      fromLine.reduce(
        (gain, count, bin) =>
          count > 0 ? gain + count * Math.log(shares[width][location][bin]) : gain,
        0,
      )

  const drawLocation = (likelihood, marginalize = []) => ({
    draw: ['location'],
    marginalize,
    sample(values, random) {
      const at = likelihood(values)
      return {
        location: random.categoricalFromLogs(energies.map((_, bin) => at(bin, values.width))),
      }
    },
  })
  const drawWidth = (likelihood, marginalize = []) => ({
    draw: ['width'],
    marginalize,
    sample(values, random) {
      const at = likelihood(values)
      return {
        width: random.categoricalFromLogs(widths.map((_, width) => at(values.location, width))),
      }
    },
  })
  const drawPhotons = {
    draw: PHOTONS,
    sample({ level, index, strength, location, width }, random) {
      const line = shares[width][location].map((share) => strength * share)
      const rates = continuumOf(level, index).map((rate, bin) => rate + line[bin])
      const origins = response.map((row, bin) =>
        random.multinomial(counts[bin], [
          ...row.map((chance, from) => chance * rates[from]),
          background,
        ]),
      )
      const arrivals = transpose(origins).slice(0, -1).map(sum)
      const fromLine = arrivals.map((count, bin) => random.binomial(count, line[bin] / rates[bin]))
      return { arrivals, fromLine }
    },
  }
  const parameterSteps = [
    {
      draw: ['level', 'strength'],
      sample: ({ arrivals, fromLine, index }, random) => ({
        level: random.gamma(
          1 + sum(arrivals) - sum(fromLine),
          sum(continuumOf(1, index)) + 1 / PRIORS.meanLevel,
        ),
        strength: random.gamma(1 + sum(fromLine), 1 + 1 / PRIORS.meanStrength),
      }),
    },
    {
      kind: 'mh',
      draw: ['index'],
      logDensity: ({ arrivals, fromLine, level, index }) =>
        index * (dot(fromLine, logEnergies) - dot(arrivals, logEnergies)) -
        sum(continuumOf(level, index)) -
        0.5 * (index / PRIORS.indexSd) ** 2,
    },
  ]

  const samplerOf = (...steps) => ({
    variables: [...PHOTONS, 'level', 'index', 'strength', 'location', 'width'],
    start: (random) => ({
      arrivals: counts,
      fromLine: counts.map(() => 0),
      level: sum(counts) / counts.length,
      index: 1,
      strength: 10,
      location: random.integer(counts.length),
      width: random.integer(widths.length),
    }),
    steps: [...steps, ...parameterSteps],
    record: ({ location, width, strength, index }) => ({
      location: energies[location],
      ...(widths.length > 1 && { width: widths[width] }),
      strength,
      index,
    }),
  })
  return {
    gibbs: samplerOf(drawPhotons, drawLocation(givenLine), drawWidth(givenLine)),
    /** The paper's PCG I with one width of 0, and its PCG III with several. */
    collapsed: samplerOf(
      drawLocation(givenCounts, PHOTONS),
      drawWidth(givenCounts, PHOTONS),
      drawPhotons,
    ),
    /** PCG II, which spares the step for the location the cost of blurring. */
    givenArrivals: samplerOf(
      drawLocation(givenArrivals, ['fromLine']),
      drawWidth(givenArrivals, ['fromLine']),
      drawPhotons,
    ),
  }
}
