// What the light kernel's proposals read.

import { allocate } from '../../data/memory.js'
import { inSlices, type Steps } from '../../data/steps.js'
import type { SupervisedLight } from '../../kernels/supervised-light.js'
import type { Assignments } from '../../kernels/topic-arrays.js'
import { AliasBuilder } from '../../numeric/alias.js'
import { exp } from '../../numeric/elementary.js'
import type { Counted } from '../evaluation/split.js'

/** Every topic stays within reach. */
const LEAST_LOG_WEIGHT = -8

export function* topicsByWord(
  { documents, wordCounts }: Counted,
  assignments: Assignments,
): Steps<SupervisedLight['byWord']> {
  const { tokens } = documents
  const starts = allocate(Uint32Array, wordCounts.length + 1)
  for (const [word, count] of wordCounts.entries()) starts[word + 1] = starts[word] + count
  const free = starts.slice()
  const topics = allocate(Uint16Array, tokens.length)
  const places = allocate(Uint32Array, tokens.length)
  yield* inSlices(tokens.length, (from, to) => {
    for (let token = from; token < to; token++) {
      places[token] = free[tokens[token]]++
      topics[places[token]] = assignments[token]
    }
  })
  return { topics, starts, places }
}

/**
 * Each output has a proposal towards it, and then come a flat one and one away from the first
 * output. A document takes that of its first positive target.
 */
export function* proposalChoices(targets: Float64Array, documentCount: number): Steps<Uint32Array> {
  const outputCount = targets.length / documentCount
  const chosen = allocate(Uint32Array, documentCount).fill(outputCount)
  yield* inSlices(documentCount, (from, to) => {
    for (let document = from; document < to; document++) {
      if (targets[document] < 0) chosen[document] = outputCount + 1
      for (let output = outputCount - 1; output >= 0; output--) {
        if (targets[output * documentCount + document] > 0) chosen[document] = output
      }
    }
  })
  return chosen
}

/** `strength` is the log tilt that a weight of 1 gives a token of a typical document. */
export function labelProposals(weights: Float64Array, topicCount: number, strength: number) {
  const outputCount = weights.length / topicCount
  const count = outputCount + 2
  const proposals = {
    count,
    weights: new Float64Array(count * topicCount),
    tables: new Uint32Array(2 * count * topicCount),
  }
  const builder = new AliasBuilder(topicCount)
  for (let at = 0; at < count; at++) {
    const [output, sign] = at < outputCount ? [at, 1] : [0, outputCount - at]
    const own = weights.subarray(output * topicCount, (output + 1) * topicCount)
    const logs = own.map((weight) => sign * strength * weight)
    const largest = logs.reduce((most, value) => Math.max(most, value))
    builder.masses.set(logs.map((value) => exp(Math.max(value - largest, LEAST_LOG_WEIGHT))))
    proposals.weights.set(builder.masses, at * topicCount)
    builder.build(proposals.tables, 2 * at * topicCount)
  }
  return proposals
}
