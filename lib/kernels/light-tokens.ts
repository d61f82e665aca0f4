// Resamples the tokens of a range of documents by Metropolis–Hastings, at a cost that does not
// grow with the number of topics (Magnusson et al. 2018).
//
// A topic's weight is φ_kw (n_dk + α_k). Each of two steps proposes from one factor, which leaves
// the other factor as its acceptance ratio.

import { readAlias } from '../numeric/alias.js'
import { padded } from '../numeric/lanes.js'
import { Stream } from '../numeric/random.js'
import { shareOfOthers, type TokenSweep } from './topic-arrays.js'
import { type Aliases, drawForWord, drawSlot } from './word-aliases.js'

const f32 = Math.fround

export interface LightTokens extends TokenSweep {
  /** With the scales as multipliers. */
  aliases: Aliases
  /** An alias table over alpha. */
  alphaTable: Uint32Array
  alphaSum: number
}

function accepts(uniform: number, current: number, proposed: number): boolean {
  return f32(uniform * current) < proposed
}

export function lightTokens(sweep: LightTokens, from: number, to: number): void {
  const { previous, next, topicCount, weights, scales, alpha } = sweep
  const { starts, tokens } = sweep.documents
  const leaveOutFloor = f32(sweep.leaveOutFloor)
  const alphaSum = f32(sweep.alphaSum)
  const counts = new Uint32Array(topicCount)
  const stream = new Stream(sweep.key)

  /** In proportion to n_dk + α_k: the prior's draw, or another token's topic. */
  function drawForDocument(first: number, end: number, token: number): number {
    const others = end - first - 1
    if (f32(f32(f32(others) + alphaSum) * stream.uniformFloat()) < alphaSum || others === 0) {
      return readAlias(sweep.alphaTable, 0, stream.below(topicCount), stream.next())
    }
    const other = first + stream.below(others)
    return next[other >= token ? other + 1 : other]
  }

  function resample(first: number, end: number, token: number): number {
    const row = tokens[token] * padded(topicCount)
    const old = previous[token]
    const share = leaveOutFloor > 0 ? shareOfOthers(weights[row + old], leaveOutFloor) : 1
    const withoutOwn = (topic: number, weight: number) =>
      f32(f32(weight) * (topic === old ? share : 1))
    const inDocument = (topic: number) => withoutOwn(topic, f32(counts[topic]) + alpha[topic])
    const inWord = (topic: number) => withoutOwn(topic, weights[row + topic] * scales[topic])

    const byWord = drawForWord(sweep, tokens[token], drawSlot(sweep, stream), stream)
    const middle = accepts(stream.uniformFloat(), inDocument(old), inDocument(byWord))
      ? byWord
      : old
    const byDocument = drawForDocument(first, end, token)
    return accepts(stream.uniformFloat(), inWord(middle), inWord(byDocument)) ? byDocument : middle
  }

  for (let document = from; document < to; document++) {
    const [first, end] = [starts[document], starts[document + 1]]
    next.set(previous.subarray(first, end), first)
    for (let token = first; token < end; token++) counts[next[token]]++
    stream.open(sweep.key, document)
    for (let token = first; token < end; token++) {
      counts[next[token]]--
      next[token] = resample(first, end, token)
      counts[next[token]]++
    }
    for (let token = first; token < end; token++) counts[next[token]] = 0
  }
}
