// R-hat, effective sample sizes and Monte Carlo error, as Vehtari et al. (2021) define them.

import { CollapsarError } from '../errors.js'
import { effectiveSize } from './effective-size.js'
import { mean, normalQuantile, quantile, variance } from './quantiles.js'

/** The draws of one quantity: an array for each chain, all of one length. */
export type Chains = readonly ArrayLike<number>[]

const FEWEST_DRAWS = 4

/** The draws cut into half chains, with whatever several diagnostics need worked out once. */
export class Draws {
  /** All the draws in ascending order. */
  readonly sorted: Float64Array
  readonly #halves: Float64Array
  readonly #halfLength: number
  /** Draws that are too few, not finite, or stuck in any chain say nothing of convergence. */
  readonly #isUsable: boolean
  #scores: Float64Array | undefined

  constructor(chains: readonly Float64Array[]) {
    const { length } = chains[0]
    const half = length >> 1
    this.sorted = new Float64Array(chains.length * length)
    this.#halves = new Float64Array(chains.length * 2 * half)
    this.#halfLength = half
    for (const [at, chain] of chains.entries()) {
      this.sorted.set(chain, at * length)
      this.#halves.set(chain.subarray(0, half), 2 * at * half)
      this.#halves.set(chain.subarray(length - half), (2 * at + 1) * half)
    }
    this.sorted.sort()
    this.#isUsable =
      length >= FEWEST_DRAWS &&
      Number.isFinite(this.sorted[0] + this.sorted[this.sorted.length - 1]) &&
      chains.every((chain) => chain.some((draw) => draw !== chain[0]))
  }

  rhat(): number {
    if (!this.#isUsable) return NaN
    const median = quantile(this.sorted, 0.5)
    const distances = this.#mapped((draw) => Math.abs(draw - median))
    const bulk = varianceRatio(this.#split(this.#normalScores()))
    const tails = varianceRatio(this.#split(normalScores(distances)))
    // Draws of two values can all be equally far from their median.
    return Number.isNaN(tails) ? bulk : Math.max(bulk, tails)
  }

  essBulk(): number {
    return this.#isUsable ? effectiveSize(this.#split(this.#normalScores())) : NaN
  }

  essTail(): number {
    if (!this.#isUsable) return NaN
    const sizes = [0.05, 0.95].map((share) => {
      const limit = quantile(this.sorted, share)
      return effectiveSize(this.#split(this.#mapped((draw) => (draw <= limit ? 1 : 0))))
    })
    return Math.min(...sizes)
  }

  mcseMean(): number {
    if (!this.#isUsable) return NaN
    return Math.sqrt(variance(this.sorted) / effectiveSize(this.#split(this.#halves)))
  }

  #mapped(change: (draw: number) => number): Float64Array {
    const changed = new Float64Array(this.#halves.length)
    for (let i = 0; i < changed.length; i++) changed[i] = change(this.#halves[i])
    return changed
  }

  #normalScores(): Float64Array {
    const isWhole = this.#halves.length === this.sorted.length
    this.#scores ??= normalScores(this.#halves, isWhole ? this.sorted : undefined)
    return this.#scores
  }

  #split(values: Float64Array): Float64Array[] {
    const length = this.#halfLength
    return Array.from({ length: values.length / length }, (_, at) =>
      values.subarray(at * length, (at + 1) * length),
    )
  }
}

/** Each value's rank as a normal quantile. Ties share their mean rank. */
function normalScores(
  values: Float64Array,
  sorted: Float64Array = values.toSorted(),
): Float64Array {
  const count = sorted.length
  const byRank = new Float64Array(count)
  for (let first = 0, end = 1; first < count; first = end++) {
    while (sorted[end] === sorted[first]) end++
    byRank[first] = normalQuantile(((first + end + 1) / 2 - 3 / 8) / (count + 1 / 4))
  }
  const scores = new Float64Array(count)
  for (let i = 0; i < count; i++) {
    // A search without branches, which the processor could not predict.
    let first = 0
    for (let span = count; span > 1; span -= span >> 1) {
      first += Number(sorted[first + (span >> 1) - 1] < values[i]) * (span >> 1)
    }
    scores[i] = byRank[first]
  }
  return scores
}

function varianceRatio(chains: Float64Array[]): number {
  const { length } = chains[0]
  return Math.sqrt(variance(chains.map(mean)) / mean(chains.map(variance)) + (length - 1) / length)
}

function checked(caller: string, chains: Chains): Draws {
  const isChain = (chain: unknown) =>
    (Array.isArray(chain) || ArrayBuffer.isView(chain)) &&
    Array.from(chain as unknown[]).every((draw) => typeof draw === 'number')
  const refusal = (problem: string) =>
    new CollapsarError('invalid-argument', `${caller}: ${problem}.`)
  if (!Array.isArray(chains) || chains.length === 0 || !chains.every(isChain)) {
    throw refusal(
      'the argument must be an array of chains, each an array of numbers. Give one chain as [draws]',
    )
  }
  const odd = chains.findIndex((chain) => chain.length !== chains[0].length)
  if (odd >= 0) {
    throw refusal(
      `chains must be of one length, but chain 0 has ${chains[0].length} draws and chain ${odd} has ${chains[odd].length}`,
    )
  }
  return new Draws(chains.map((chain) => Float64Array.from(chain)))
}

/** Split, rank-normalised R-hat. Above 1.01 the chains disagree. NaN if a chain is stuck. */
export function rhat(chains: Chains): number {
  return checked('rhat', chains).rhat()
}

/** The effective sample size for the centre of the distribution. NaN if a chain is stuck. */
export function essBulk(chains: Chains): number {
  return checked('essBulk', chains).essBulk()
}

/** The lesser effective sample size of the 5% and 95% quantiles. NaN if a chain is stuck. */
export function essTail(chains: Chains): number {
  return checked('essTail', chains).essTail()
}

/** The Monte Carlo standard error of the mean. NaN if a chain is stuck. */
export function mcseMean(chains: Chains): number {
  return checked('mcseMean', chains).mcseMean()
}
