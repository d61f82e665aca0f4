// Collapsed Gibbs over a range of documents, among the topics that both masks allow.

import { hasBit, wordsFor } from '../numeric/bit-rows.js'
import { padded } from '../numeric/lanes.js'
import { Stream } from '../numeric/random.js'
import type { CollapsedSweep } from './collapsed-counts.js'

/** Ranges run in order on one thread. */
export interface MaskedTokens extends Omit<CollapsedSweep, 'alpha' | 'wordPriors' | 'priorTotal'> {
  alpha: number
  beta: number
  /** Each topic's beta times its number of words. */
  priorTotals: Float64Array
  /** Documents × topics, and topics × `wordSlots`, in bits. Without one, everything is on. */
  documentMasks?: Uint32Array
  wordMasks?: Uint32Array
  wordSlots: number
}

export function maskedTokens(sweep: MaskedTokens, from: number, to: number): void {
  const { previous, next, topicCount, counts, totals, alpha, beta, documentMasks, wordMasks } =
    sweep
  const { starts, tokens } = sweep.documents
  const own = new Uint32Array(topicCount)
  const factors = new Float64Array(topicCount)
  const running = new Float64Array(topicCount)
  const refresh = (topic: number) => {
    factors[topic] = (own[topic] + alpha) / (totals[topic] + sweep.priorTotals[topic])
  }
  const change = (row: number, topic: number, by: number) => {
    own[topic] += by
    counts[row + topic] += by
    totals[topic] += by
    refresh(topic)
  }

  for (let document = from; document < to; document++) {
    const stream = new Stream(sweep.key, document)
    const isOn = (topic: number) =>
      !documentMasks || hasBit(documentMasks, document * wordsFor(topicCount), topic)
    const active = Array.from(own.keys()).filter(
      (topic) => isOn(topic) && sweep.priorTotals[topic] > 0,
    )
    own.fill(0)
    for (let token = starts[document]; token < starts[document + 1]; token++) own[previous[token]]++
    for (const topic of active) refresh(topic)
    for (let token = starts[document]; token < starts[document + 1]; token++) {
      const word = tokens[token]
      const row = word * padded(topicCount)
      change(row, previous[token], -1)
      let total = 0
      for (const [at, topic] of active.entries()) {
        const hasWord = !wordMasks || hasBit(wordMasks, topic * wordsFor(sweep.wordSlots), word)
        total += factors[topic] * (counts[row + topic] + (hasWord ? beta : 0))
        running[at] = total
      }
      const threshold = stream.uniform() * total
      next[token] = active.find((_, at) => running[at] > threshold) ?? previous[token]
      change(row, next[token], 1)
    }
  }
}
