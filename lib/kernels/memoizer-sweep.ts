// Gibbs sampling of the memoizer's seating: each symbol in blocks of the text is seated afresh.

import { Stream, type StreamKey } from '../numeric/random.js'
import { BLOCK, Restaurants, type Seating } from './restaurants.js'

export interface MemoizerSweep extends Seating {
  /** The dish of each position of the text. */
  seats: Uint32Array
  key: StreamKey
}

export function memoizerSweep(job: MemoizerSweep, from: number, to: number): void {
  const restaurants = new Restaurants(job)
  for (let block = from; block < to; block++) {
    const stream = new Stream(job.key, block)
    const end = Math.min((block + 1) * BLOCK, job.seats.length)
    for (let position = block * BLOCK; position < end; position++) {
      restaurants.unseat(job.seats[position], stream)
      restaurants.seat(job.seats[position], stream)
    }
  }
}
