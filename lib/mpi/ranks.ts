// The processes that share a fit, and what they can do together. Every rank has to make the same
// calls in the same order. One process alone is a single rank, so a model is written once for both.

import { deserialize, serialize } from 'node:v8'
import { CollapsarError } from '../errors.js'
import { loadMpiAddon, type MpiAddon } from './addon.js'

/** Values are JSON and typed arrays. */
export interface Ranks {
  readonly rank: number
  readonly count: number
  /** Replaces each number with its sum over the ranks. */
  sum(numbers: Uint32Array): Uint32Array
  /** The sums over the earlier ranks. */
  sumBefore(numbers: Uint32Array): Uint32Array
  /** Sends each rank the value at its index, if there is one, and gives what each sent here. */
  exchange<Value>(values: (Value | undefined)[]): (Value | undefined)[]
  /** Every rank's value, in order of rank. */
  share<Value>(value: Value): Value[]
}

export const ALONE: Ranks = {
  rank: 0,
  count: 1,
  sum: (numbers) => numbers,
  sumBefore: (numbers) => new Uint32Array(numbers.length),
  exchange: (values) => values,
  share: (value) => [value],
}

/** Every rank's value on rank 0, and none on the others. */
export function gather<Value>(ranks: Ranks, value: Value): Value[] {
  return ranks.exchange([value]).filter((sent) => sent !== undefined)
}

/** Rank 0's value. */
export function broadcast<Value>(ranks: Ranks, value: Value | undefined): Value {
  return ranks.exchange(new Array(ranks.rank === 0 ? ranks.count : 0).fill(value))[0]
}

const STANDINGS = ['working', 'concluding', 'leaving'] as const
const LARGEST_MESSAGE = 2 ** 31 - 1

type Standing = (typeof STANDINGS)[number]

function layoutOf(sizes: ArrayLike<number>): { layout: Int32Array; total: number } {
  const layout = new Int32Array(2 * sizes.length)
  let total = 0
  for (let rank = 0; rank < sizes.length; rank++) {
    layout[rank] = total
    layout[sizes.length + rank] = sizes[rank]
    total += sizes[rank]
  }
  return { layout, total }
}

export class MpiRanks implements Ranks {
  readonly rank: number
  readonly count: number
  readonly #addon: MpiAddon

  constructor() {
    const place = new Uint32Array(2)
    this.#addon = loadMpiAddon()
    this.#addon.start(place)
    this.rank = place[0]
    this.count = place[1]
  }

  sum(numbers: Uint32Array): Uint32Array {
    this.#requireAll()
    this.#addon.sum(numbers)
    return numbers
  }

  sumBefore(numbers: Uint32Array): Uint32Array {
    const running = numbers.slice()
    this.#requireAll()
    this.#addon.runningSum(running)
    return running.map((total, at) => total - numbers[at])
  }

  exchange<Value>(values: (Value | undefined)[]): (Value | undefined)[] {
    return this.#send(values, () => this.#requireAll())
  }

  share<Value>(value: Value): Value[] {
    return this.exchange(new Array(this.count).fill(value))
  }

  /**
   * Waits until no rank is at work, and gives each one's last word. A rank that is still at work
   * learns at its next call that this one has stopped. Undefined if some process is ending.
   */
  conclude<Value>(word: Value): Value[] | undefined {
    let roll = this.#callRoll('concluding')
    while (roll.working > 0) roll = this.#callRoll('concluding')
    return roll.leaving > 0 ? undefined : this.#send(new Array(this.count).fill(word), () => {})
  }

  /** Ends MPI, once every rank is ready to. */
  leave(): void {
    let roll = this.#callRoll('leaving')
    while (roll.leaving < this.count) roll = this.#callRoll('leaving')
    this.#addon.finish()
  }

  /** Every call opens with this one, so ranks that disagree on what comes next still meet. */
  #callRoll(own: Standing): Record<Standing, number> {
    const counts = Uint32Array.from(STANDINGS, (standing) => Number(standing === own))
    this.#addon.meet(counts)
    const [working, concluding, leaving] = counts
    return { working, concluding, leaving }
  }

  #requireAll(): void {
    if (this.#callRoll('working').working === this.count) return
    throw new CollapsarError('rank-failed', 'Another rank stopped before the work was done.')
  }

  /** `meet` comes before each transfer, after whatever can fail on one rank alone. */
  #send<Value>(values: (Value | undefined)[], meet: () => void): Value[] {
    const distinct = [...new Set(values)].filter((value) => value !== undefined)
    const pieces = distinct.map((value) => serialize(value))
    const packed = this.#checked(layoutOf(pieces.map(({ length }) => length)))
    const out = new Int32Array(2 * this.count)
    for (const [rank, value] of values.entries()) {
      if (value === undefined) continue
      out[rank] = packed.layout[distinct.indexOf(value)]
      out[this.count + rank] = pieces[distinct.indexOf(value)].length
    }
    const sent = Buffer.concat(pieces)

    const sizes = new Int32Array(this.count)
    const { layout: fours } = layoutOf(new Int32Array(this.count).fill(4))
    meet()
    const ownSizes = new Uint8Array(out.buffer, 4 * this.count)
    this.#addon.exchange(ownSizes, fours, new Uint8Array(sizes.buffer), fours)
    const { layout, total } = this.#checked(layoutOf(sizes))
    const received = Buffer.alloc(total)
    meet()
    this.#addon.exchange(sent, out, received, layout)
    return Array.from(sizes, (size, rank) =>
      size === 0 ? undefined : deserialize(received.subarray(layout[rank], layout[rank] + size)),
    )
  }

  #checked<Sized extends { total: number }>(message: Sized): Sized {
    if (message.total <= LARGEST_MESSAGE) return message
    const problem = `Rank ${this.rank} has more than 2 GB to send or receive at once.`
    throw new CollapsarError('too-large', `${problem} Use more ranks, or no checkpoint.`)
  }
}

let world: MpiRanks | undefined

/** All the ranks of this job. Each thread has its own handle, and they take turns. */
export function mpiRanks(): MpiRanks {
  world ??= new MpiRanks()
  return world
}
