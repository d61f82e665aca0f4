// A line on a power law, after Park and van Dyk (2009). A line cannot leave the photons that are
// put down to it, so they are integrated out of every step until its strength is drawn from them.

import { exp, log } from '../../numeric/elementary.js'
import { sum } from '../../numeric/vectors.js'
import { logOnePlus } from '../large-counts.js'
import { type Worked, workedSampler } from '../worked.js'
import { Continuum } from './continuum.js'
import { Detector, type Profile } from './detector.js'
import type { SpectralLineSettings, Spectrum } from './settings.js'

export interface Problem {
  spectrum: Spectrum
  settings: SpectralLineSettings
}

interface Line {
  /** A bin. */
  location: number
  /** An index of the widths, and 0 for a narrow line. */
  width: number
  logStrength: number
}

interface State extends Line {
  shape: Float64Array
  lineCounts: number
}

const SHAPE_MOVES = 8

/** The means that a fit keeps, each with a number for each bin. */
export function splitMeans(means: Float64Array) {
  const part = (index: number) =>
    means.subarray((index * means.length) / 3, ((index + 1) * means.length) / 3)
  return { locations: part(0), continuum: part(1), line: part(2) }
}

/** What a line adds to the log likelihood. */
function gainOf(counts: Float64Array, continuum: Float64Array, profile: Profile, strength: number) {
  const { first, values, total } = profile
  let gain = -strength * total
  for (let at = 0, bin = first; at < values.length; at++, bin++) {
    if (counts[bin] > 0) gain += counts[bin] * logOnePlus((strength * values[at]) / continuum[bin])
  }
  return gain
}

export function defineSpectralLine({ spectrum, settings }: Problem): Worked<State> {
  const { energies, counts } = spectrum
  const { widths = [0], strengthPrior } = settings
  const detector = new Detector(spectrum, settings)
  const posterior = new Continuum(detector, spectrum, settings.absorption)
  const gain = (shape: Float64Array, { location, width, logStrength }: Line) =>
    gainOf(counts, detector.continuum(shape), detector.profile(location, width), exp(logStrength))

  return {
    sampler: {
      variables: ['location', 'width', 'shape', 'logStrength', 'lineCounts'],
      start: (random) => ({
        location: random.integer(counts.length),
        width: random.integer(widths.length),
        shape: posterior.start(random),
        logStrength: random.normal(posterior.flatLevel, 0.5),
        lineCounts: 0,
      }),
      steps: (step) => [
        step({
          kind: 'iterated-mh',
          iterations: SHAPE_MOVES,
          draw: ['shape'],
          marginalize: ['lineCounts'],
          propose: ({ shape }, random, scale) => ({ shape: posterior.walk(shape, scale, random) }),
          logDensity: (values) => posterior.logDensity(values.shape) + gain(values.shape, values),
        }),
        step({
          draw: ['location'],
          marginalize: ['lineCounts'],
          sample({ shape, width, logStrength }, random) {
            const [continuum, strength] = [detector.continuum(shape), exp(logStrength)]
            const gains = energies.map((_, location) =>
              gainOf(counts, continuum, detector.profile(location, width), strength),
            )
            return { location: random.categoricalFromLogs(gains) }
          },
        }),
        step({
          draw: ['width'],
          marginalize: ['lineCounts'],
          sample({ shape, location, logStrength }, random) {
            const gains = widths.map((_, width) => gain(shape, { location, width, logStrength }))
            return { width: random.categoricalFromLogs(gains) }
          },
        }),
        step({
          kind: 'iterated-mh',
          iterations: 4,
          draw: ['logStrength'],
          marginalize: ['lineCounts'],
          logDensity({ shape, location, width, logStrength }) {
            const logPrior = logStrength - exp(logStrength) / strengthPrior
            if (logPrior < -1e30) return -Infinity
            return logPrior + gain(shape, { location, width, logStrength })
          },
        }),
        step({
          draw: ['lineCounts'],
          sample({ shape, location, width, logStrength }, random) {
            const [continuum, strength] = [detector.continuum(shape), exp(logStrength)]
            const { first, values } = detector.profile(location, width)
            const own = values.map((share, at) => {
              const line = strength * share
              return random.binomial(counts[first + at], line / (line + continuum[first + at]))
            })
            return { lineCounts: sum(own) }
          },
        }),
        step({
          draw: ['logStrength'],
          sample({ location, width, lineCounts }, random) {
            const rate = detector.profile(location, width).total + 1 / strengthPrior
            return { logStrength: log(random.gamma(1 + lineCounts, rate)) }
          },
        }),
      ],
      record: ({ location, width, logStrength, lineCounts, shape }) => ({
        location: energies[location],
        ...(settings.line === 'gaussian' && { width: widths[width] }),
        strength: exp(logStrength),
        lineCounts,
        level: exp(shape[0]),
        index: shape[1],
        ...(settings.absorption && { absorption: shape[2] * detector.pivot }),
      }),
    },

    averaged({ location, width, logStrength, shape }) {
      const means = new Float64Array(3 * counts.length)
      const parts = splitMeans(means)
      const { first, values } = detector.profile(location, width)
      const strength = exp(logStrength)
      parts.locations[location] = 1
      parts.continuum.set(detector.continuum(shape))
      for (let at = 0; at < values.length; at++) parts.line[first + at] = strength * values[at]
      return means
    },
  }
}

export const spectralLineSampler = workedSampler('spectral-line', defineSpectralLine)
