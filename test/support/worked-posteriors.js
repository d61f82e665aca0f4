// The worked models' posterior means by enumeration, quadrature and importance sampling. None of
// it uses the library.

import gammaln from '@stdlib/math-base-special-gammaln'
import { apply, inner, range } from './matrices.js'
import { generatorOf } from './toolkit.js'

/** Weighted means of whatever numbers are added. */
class Means {
  #totals = []
  #weight = 0

  add(weight, values) {
    this.#weight += weight
    for (const [at, value] of values.entries())
      this.#totals[at] = (this.#totals[at] ?? 0) + weight * value
  }

  get values() {
    return this.#totals.map((total) => total / this.#weight)
  }
}

const midpoints = (low, high, count) =>
  range(count).map((at) => low + ((high - low) * (at + 0.5)) / count)

/** The mean of γ, and for each series the chance that a block ends at each inner step. */
export function segmentationMeans(series, patternPrior = 1) {
  const inside = series[0].length - 2
  const means = new Means()
  for (let bits = 0; bits < 1 << (inside * series.length); bits++) {
    const ends = series.map((_, s) =>
      range(inside).map((step) => (bits >> (s * inside + step)) & 1),
    )
    const patterns = range(inside).map((step) => ends.map((own) => own[step]).join())
    const prior = patterns.reduce(
      (product, pattern, at) =>
        product * (patternPrior + patterns.slice(0, at).filter((p) => p === pattern).length),
      1,
    )
    const blocks = series.flatMap((counts, s) =>
      [0, ...ends[s], 1]
        .flatMap((isEnd, step) => (isEnd ? [step + 1] : []))
        .map((to, at, cuts) => counts.slice(cuts[at - 1] ?? 0, to))
        .map((own) => [own.reduce((a, b) => a + b), own.length]),
    )
    for (const gamma of midpoints(-9, 3, 60).map(Math.exp)) {
      const logs = blocks.map(
        ([y, m]) => Math.log(gamma) + gammaln(y + 1) - (y + 1) * Math.log(m + gamma),
      )
      means.add(prior * Math.exp(logs.reduce((a, b) => a + b)), [gamma, ...ends.flat()])
    }
  }
  const [gamma, ...ends] = means.values
  return { gamma, ends: series.map((_, s) => ends.slice(s * inside, (s + 1) * inside)) }
}

/** `logPrior` is a density in the log level and the index. */
export function lineMeans(data, { widths, meanStrength, logPrior }) {
  const { energies, counts, response, background, sharesAround } = data
  const pivot = Math.exp(
    energies.reduce((sum, energy) => sum + Math.log(energy), 0) / energies.length,
  )
  const lines = widths.flatMap((width) =>
    energies.map((location, bin) => ({
      width,
      location,
      shares: apply(response, sharesAround(bin, width)),
    })),
  )
  const means = new Means()
  for (const index of midpoints(-4, 8, 20)) {
    const shape = apply(
      response,
      energies.map((energy) => (energy / pivot) ** -index),
    )
    for (const logLevel of midpoints(1, 4, 36)) {
      const base = shape.map((value) => background + Math.exp(logLevel) * value)
      for (const root of midpoints(0, 12, 36)) {
        const strength = root * root
        for (const { width, location, shares } of lines) {
          let total = logPrior(logLevel, index) - strength / meanStrength
          for (const [bin, count] of counts.entries()) {
            const expected = base[bin] + strength * shares[bin]
            total += count * Math.log(expected / count) - expected + count
          }
          means.add(root * Math.exp(total), [location, width, strength, index])
        }
      }
    }
  }
  const [location, width, strength, index] = means.values
  return { location, strength, index, ...(widths.length > 1 && { width }) }
}

/** For three columns, and a prior whose shape is a whole number. `scatter` is of `degrees` rows. */
export function factorMeans(scatter, degrees, { loadingSd, uniqueness }, count) {
  const { uniform, normal } = generatorOf(7)
  const drawGamma = () => range(uniqueness.shape).reduce((sum) => sum - Math.log(uniform()), 0)
  const means = new Means()
  for (let draw = 0; draw < count; draw++) {
    const own = [0, 1, 2].map(() => uniqueness.scale / drawGamma())
    const [u, v, w] = own.map(() => [loadingSd * normal(), loadingSd * normal()])
    const [a, b, c] = [inner(u, u) + own[0], inner(v, v) + own[1], inner(w, w) + own[2]]
    const [ab, ac, bc] = [inner(u, v), inner(u, w), inner(v, w)]
    const cofactors = [b * c - bc * bc, ac * bc - ab * c, ab * bc - ac * b]
    const determinant = inner([a, ab, ac], cofactors)
    const trace =
      2 * inner(scatter[0], cofactors) -
      scatter[0][0] * cofactors[0] +
      scatter[1][1] * (a * c - ac * ac) +
      2 * scatter[1][2] * (ab * ac - a * bc) +
      scatter[2][2] * (a * b - ab * ab)
    const weight = determinant ** (-degrees / 2) * Math.exp((-0.5 * trace) / determinant)
    means.add(weight, [...own, a - own[0], ab, ac])
  }
  return { uniquenesses: means.values.slice(0, 3), shared: means.values.slice(3) }
}
