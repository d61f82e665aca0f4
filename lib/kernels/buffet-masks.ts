// Gibbs sampling of a range of rows of a mask with an Indian-buffet prior, where a Dirichlet over a
// row's entries is integrated out (Archambeau, Lakshminarayanan and Bouchard 2015). The rows are
// documents that choose topics, or topics that choose words.

import { flipBit, hasBit, wordsFor } from '../numeric/bit-rows.js'
import { exp, log } from '../numeric/elementary.js'
import { Stream, type StreamKey } from '../numeric/random.js'
import { logGamma } from '../numeric/special.js'
import { drawIndex, shuffle } from '../numeric/variates.js'

/** A term this far below the largest, in logs, is lost in rounding. */
const NEGLIGIBLE = 40

/** Ranges run in order on one thread. */
export interface BuffetMasks {
  /** The row of each item. */
  rows: Uint32Array
  rowCount: number
  slotCount: number
  /** Rows of bits: the entries that are on, and those that hold tokens and so stay on. */
  masks: Uint32Array
  held: Uint32Array
  /** Each row's tokens. With none, the row is drawn from the prior. */
  sizes: Uint32Array
  /** How many rows have each slot on. It is kept up to date. */
  popularity: Uint32Array
  /** How many rows there are besides the one being drawn. */
  others: number
  /** Each entry's Dirichlet weight. */
  prior: number
  discount: number
  concentration: number
  /** In a finite buffet, what every slot has in addition to its popularity. Otherwise 0. */
  baseWeight: number
  /** In an infinite one, the mean number of entries that a row has to itself. */
  birthRate: number
  /** Counts the rows that were refused a new entry for lack of a slot. */
  refusals: Uint32Array
  key: StreamKey
}

/** The part of a row's likelihood that depends on how many entries are on. */
export function logSizeTerm(entries: number, prior: number, size: number): number {
  return size === 0 ? 0 : logGamma(entries * prior) - logGamma(entries * prior + size)
}

/** What turning on one more entry does to that likelihood. */
export class SizeRatios {
  readonly #known = new Map<number, number>()
  readonly #prior: number
  readonly #size: number

  constructor(prior: number, size: number) {
    this.#prior = prior
    this.#size = size
  }

  after(entries: number): number {
    const term = (count: number) => logSizeTerm(count, this.#prior, this.#size)
    const ratio = this.#known.get(entries) ?? exp(term(entries + 1) - term(entries))
    this.#known.set(entries, ratio)
    return ratio
  }
}

/** A Poisson count, weighed by the likelihood with that many more entries. */
function drawBirths(
  { birthRate, prior, slotCount }: BuffetMasks,
  entries: number,
  size: number,
  stream: Stream,
): number {
  const logs: number[] = []
  let largest = -Infinity
  for (let count = 0, logPoisson = 0; count <= slotCount; logPoisson += log(birthRate / ++count)) {
    logs.push(logPoisson + logSizeTerm(entries + count, prior, size))
    largest = Math.max(largest, logs[count])
    if (count > birthRate && logs[count] < largest - NEGLIGIBLE) break
  }
  return drawIndex(
    stream,
    Float64Array.from(logs, (value) => exp(value - largest)),
  )
}

function drawRow(job: BuffetMasks, row: number, stream: Stream): void {
  const { slotCount, masks, held, popularity, others, discount, baseWeight } = job
  const first = row * wordsFor(slotCount)
  const shared: number[] = []
  const own: number[] = []
  let entries = 0
  const flip = (slot: number, by: number) => {
    flipBit(masks, first, slot)
    popularity[slot] += by
    entries += by
  }
  for (let slot = 0; slot < slotCount; slot++) {
    const isOn = Number(hasBit(masks, first, slot))
    entries += isOn
    if (hasBit(held, first, slot)) continue
    if (popularity[slot] > isOn || baseWeight > 0) shared.push(slot)
    else if (isOn) own.push(slot)
  }

  // The slots' order says something of their age, so a scan in that order would be biased.
  const order = Uint32Array.from(shared)
  shuffle(stream, order)
  const ratios = new SizeRatios(job.prior, job.sizes[row])
  for (const slot of order) {
    const wasOn = Number(hasBit(masks, first, slot))
    const count = popularity[slot] - wasOn
    const on = ratios.after(entries - wasOn) * (count - discount + baseWeight)
    const off = others - count + job.concentration + discount
    const isOn = Number(stream.uniform() * (on + off) < on)
    if (isOn !== wasOn) flip(slot, isOn - wasOn)
  }
  if (baseWeight > 0) return

  for (const slot of own) flip(slot, -1)
  let births = drawBirths(job, entries, job.sizes[row], stream)
  for (let slot = 0; slot < slotCount && births > 0; slot++) {
    if (popularity[slot] > 0) continue
    flip(slot, 1)
    births--
  }
  if (births > 0) job.refusals[0]++
}

export function buffetMasks(job: BuffetMasks, from: number, to: number): void {
  for (const row of job.rows.subarray(from, to)) drawRow(job, row, new Stream(job.key, row))
}
