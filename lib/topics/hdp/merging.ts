// Pools the topics that were born on different shards in one sweep (Newman et al. 2009).

import { log } from '../../numeric/elementary.js'
import { sum } from '../../numeric/vectors.js'
import type { HdpSettings } from './settings.js'

/** A newborn topic's count for each of its words. */
export type Newborn = Map<number, number>

const SMOOTHING = 0.1

/**
 * The sum of the two Kullback–Leibler divergences, smoothed over the words that either has. Over the
 * whole vocabulary, smoothing would drown a topic of a few tokens and make all such look alike.
 * Topics with no word in common are about 4 apart, and those that share half are about 2.
 */
export function distanceBetween(first: Newborn, second: Newborn): number {
  const words = [...new Set([...first.keys(), ...second.keys()])]
  const [ones, others] = [first, second].map((counts) => {
    const smoothed = words.map((word) => (counts.get(word) ?? 0) + SMOOTHING)
    const total = sum(smoothed)
    return smoothed.map((count) => count / total)
  })
  return sum(ones.map((share, at) => (share - others[at]) * log(share / others[at])))
}

/** For each shard's newborns, their numbers in a pool of at most `room`. Shards go in order. */
export function poolNewborns(
  byShard: Newborn[][],
  { merge, mergeThreshold }: Pick<HdpSettings, 'merge' | 'mergeThreshold'>,
  room: number,
): number[][] {
  if (merge === 'id') return byShard.map((newborns) => newborns.map((_, at) => at))
  const pool: Newborn[] = []
  return byShard.map((newborns) => {
    // The first shard with any seeds the pool, so that a lone shard's topics stay apart.
    const seeds = pool.length === 0
    return newborns.map((newborn) => {
      const distances = seeds ? [] : pool.map((member) => distanceBetween(member, newborn))
      const least = distances.reduce((best, distance) => Math.min(best, distance), Infinity)
      if (least >= mergeThreshold && pool.length < room) return pool.push(new Map(newborn)) - 1
      const nearest = distances.indexOf(least)
      for (const [word, count] of newborn)
        pool[nearest].set(word, (pool[nearest].get(word) ?? 0) + count)
      return nearest
    })
  })
}
