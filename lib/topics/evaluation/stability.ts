// How alike topics' top words are: within one fit, and across fits from other seeds.

import { runPaced, type Steps } from '../../data/steps.js'
import { cheapestMatching } from '../../numeric/matching.js'
import { sum } from '../../numeric/vectors.js'

/** The share of all the lists' entries that are distinct (Dieng, Ruiz and Blei 2020). */
export function diversityOf(lists: number[][]): number {
  const all = lists.flat()
  return new Set(all).size / all.length
}

/** For each list of the first fit, the share that it has in common with its partner in the other. */
function* agreement<Word>(first: Word[][], other: Word[][]): Steps<number[]> {
  const listsWith = new Map<Word, number[]>()
  for (const [at, list] of other.entries()) {
    for (const word of list) listsWith.set(word, [...(listsWith.get(word) ?? []), at])
  }
  // A topic that is left over is paired with an empty list.
  const costs = first.map((list) => {
    const row = new Float32Array(Math.max(first.length, other.length))
    for (const word of list) for (const at of listsWith.get(word) ?? []) row[at]--
    return row
  })
  const partners = yield* cheapestMatching(costs)
  return partners.map((partner, at) => Math.abs(costs[at][partner]) / first[at].length)
}

export interface Stability {
  /** The mean share of top words that paired topics have in common, over every two models. */
  overall: number
  /** The same for each topic of the first model, against the other models. */
  byTopic: Float64Array
}

export async function stabilityOf<Word>(fits: Word[][][]): Promise<Stability> {
  const byTopic = new Float64Array(fits[0].length)
  const means: number[] = []
  for (const [at, fit] of fits.entries()) {
    for (const other of fits.slice(at + 1)) {
      const shares = await runPaced(agreement(fit, other))
      means.push(sum(shares) / Math.max(fit.length, other.length))
      if (at === 0) for (const [topic, share] of shares.entries()) byTopic[topic] += share
    }
  }
  const others = fits.length - 1
  return { overall: sum(means) / means.length, byTopic: byTopic.map((total) => total / others) }
}
