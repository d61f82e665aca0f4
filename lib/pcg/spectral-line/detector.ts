// The counts that a detector expects from a continuum, and from a line of unit strength.

import { exp, log } from '../../numeric/elementary.js'
import { normalised, sum } from '../../numeric/vectors.js'
import type { SpectralLineSettings, Spectrum } from './settings.js'

/** Values for the bins from `first`. All others are 0. */
export interface Stretch {
  first: number
  values: Float64Array
}

export interface Profile extends Stretch {
  total: number
}

/** A Gaussian is cut off at this many standard deviations. */
export const REACH = 5
/** Keeps the ratio of a line to the continuum finite. */
const LEAST_EXPECTED = 1e-200

/** Shares that follow a Gaussian's density at the bins' middles. */
function gaussianAround(energies: Float64Array, bin: number, sd: number): Stretch {
  const distance = (other: number) => (energies[other] - energies[bin]) / sd
  let [first, last] = [bin, bin]
  while (distance(first - 1) >= -REACH) first--
  while (distance(last + 1) <= REACH) last++
  const densities = Array.from({ length: last + 1 - first }, (_, at) => distance(first + at))
  return { first, values: normalised(densities.map((z) => exp(-0.5 * z * z))) }
}

function trimmed(values: Float64Array): Stretch {
  const first = Math.max(0, values.findIndex(Boolean))
  return { first, values: values.slice(first, values.findLastIndex(Boolean) + 1) }
}

/** Where each bin's photons are recorded. */
function blursOf({ energies, rows }: Spectrum, settings: SpectralLineSettings): Stretch[] {
  const { responseMatrix, resolution } = settings
  return Array.from(rows, (own, bin) => {
    if (responseMatrix) return trimmed(Float64Array.from(rows, (row) => responseMatrix[row][own]))
    if (resolution !== undefined) return gaussianAround(energies, bin, resolution)
    return { first: bin, values: Float64Array.of(1) }
  })
}

export class Detector {
  /** The energies' geometric mean. The level is given there, where it barely depends on the index. */
  readonly pivot: number
  readonly logEnergies: Float64Array
  readonly #spectrum: Spectrum
  readonly #widths: readonly number[]
  readonly #blurs: Stretch[]
  readonly #profiles: Profile[][]
  #latest: { shape: Float64Array; expected: Float64Array } | undefined

  constructor(spectrum: Spectrum, settings: SpectralLineSettings) {
    const logs = spectrum.energies.map(log)
    const centre = sum(logs) / logs.length
    this.pivot = exp(centre)
    this.logEnergies = logs.map((value) => value - centre)
    this.#spectrum = spectrum
    this.#widths = settings.widths ?? []
    this.#blurs = blursOf(spectrum, settings)
    this.#profiles = Array.from({ length: this.#widths.length || 1 }, () => [])
  }

  /** With the background. `shape` is the log level, the index, and perhaps the absorption over the pivot. */
  continuum(shape: Float64Array): Float64Array {
    if (this.#latest?.shape.every((value, at) => value === shape[at])) return this.#latest.expected
    const { energies, areas, backgrounds } = this.#spectrum
    const [logLevel, index, absorption = 0] = shape
    const expected = backgrounds.map((background) => Math.max(background, LEAST_EXPECTED))
    for (let bin = 0; bin < energies.length; bin++) {
      const absorbed = absorption * (this.pivot / energies[bin] - 1)
      const logFlux = Math.min(logLevel - index * this.logEnergies[bin] - absorbed, 300)
      this.#record(expected, bin, areas[bin] * exp(logFlux))
    }
    this.#latest = { shape: shape.slice(), expected }
    return expected
  }

  /** A line in this bin, of the width that has this index. */
  profile(location: number, width: number): Profile {
    const profiles = this.#profiles[width]
    if (profiles[location]) return profiles[location]
    const { energies, areas } = this.#spectrum
    const { first, values } =
      this.#widths.length > 0
        ? gaussianAround(energies, location, this.#widths[width])
        : { first: location, values: [1] }
    const blurs = this.#blurs.slice(first, first + values.length)
    const from = blurs.reduce((least, blur) => Math.min(least, blur.first), first)
    const to = blurs.reduce((most, blur) => Math.max(most, blur.first + blur.values.length), from)
    const recorded = new Float64Array(to - from)
    for (let at = 0; at < values.length; at++)
      this.#record(recorded, first + at, areas[first + at] * values[at], from)
    const kept = trimmed(recorded)
    profiles[location] = { ...kept, first: from + kept.first, total: sum(recorded) }
    return profiles[location]
  }

  /** `recorded` starts at the bin `from`. */
  #record(recorded: Float64Array, bin: number, photons: number, from = 0): void {
    const { first, values } = this.#blurs[bin]
    for (let at = 0; at < values.length; at++) recorded[first - from + at] += photons * values[at]
  }
}
