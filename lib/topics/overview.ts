// Topics as a reader explores them: by relevance, and by how alike they are.

import { allocate } from '../data/memory.js'
import type { Steps } from '../data/steps.js'
import { addScaled, dot } from '../numeric/dense.js'
import { log } from '../numeric/elementary.js'
import { indicesOfLargest } from '../numeric/vectors.js'
import { recordOf, type TopicModel } from './topic-model.js'

// The vocabulary's rarer words add little to a distance, and much to its cost.
const MAPPED_WORDS = 4000
const POWER_STEPS = 100

/** Each word's probability over all topics, and its number of tokens, which has no smoothing in it. */
export function* wordTotals(
  model: TopicModel,
): Steps<{ overall: Float64Array; counts: Float64Array }> {
  const { tokenCount, topicCount } = model
  const { beta } = recordOf(model).topics
  const overall = new Float64Array(model.vocabulary.length)
  const counts = new Float64Array(overall.length).fill(-beta * topicCount)
  for (const [topic, share] of model.topicShares().entries()) {
    const probabilities = model.topicWords(topic)
    addScaled(overall, share, probabilities, 0, overall.length)
    addScaled(counts, share * tokenCount + beta * overall.length, probabilities, 0, counts.length)
    yield
  }
  return { overall, counts }
}

/**
 * Every word that is among a topic's `count` most relevant for some weight from 0 to 1, in `steps`
 * steps. Relevance is weight · log p(word | topic) + (1 − weight) · log lift (Sievert and Shirley 2014).
 */
export function relevantWords(
  probabilities: Float64Array,
  overall: Float64Array,
  count: number,
  steps: number,
): number[] {
  const logs = probabilities.map(log)
  const lifts = overall.map((probability, word) => logs[word] - log(probability))
  const halfway = indicesOfLargest(
    lifts.map((lift, word) => lift + logs[word]),
    count,
  )
  // A word that is below all of those on both scores is below them at every weight.
  const leastLog = Math.min(...halfway.map((word) => logs[word]))
  const leastLift = Math.min(...halfway.map((word) => lifts[word]))
  const open = Array.from(logs.keys()).filter(
    (word) => logs[word] >= leastLog || lifts[word] >= leastLift,
  )
  const chosen = new Set<number>()
  for (let step = steps; step >= 0; step--) {
    const weight = step / steps
    const scores = open.map((word) => weight * logs[word] + (1 - weight) * lifts[word])
    for (const at of indicesOfLargest(scores, count)) chosen.add(open[at])
  }
  return [...chosen]
}

/** The rows' scores on their first principal component, which is then taken out of them. */
function* takeComponent(rows: Float64Array[]): Steps<number[]> {
  const longest = indicesOfLargest(
    rows.map((row) => dot(row, 0, row, 0, row.length)),
    1,
  )[0]
  let direction = Float64Array.from(rows[longest])
  for (let step = 0; step < POWER_STEPS; step++) {
    const next = new Float64Array(direction.length)
    for (const row of rows)
      addScaled(next, dot(row, 0, direction, 0, row.length), row, 0, row.length)
    const length = Math.sqrt(dot(next, 0, next, 0, next.length))
    if (length < 1e-12) return rows.map(() => 0)
    direction = next.map((value) => value / length)
    yield
  }
  return rows.map((row) => {
    const score = dot(row, 0, direction, 0, row.length)
    addScaled(row, -score, direction, 0, row.length)
    return score
  })
}

/** Places in a plane that best keep the Hellinger distances between these topics. */
export function* topicPositions(
  model: TopicModel,
  topics: number[],
): Steps<{ x: number[]; y: number[] }> {
  const mean = new Float64Array(Math.min(MAPPED_WORDS, model.vocabulary.length))
  const rows: Float64Array[] = []
  for (const topic of topics) {
    const probabilities = model.topicWords(topic)
    rows.push(
      allocate(Float64Array, mean.length).map((_, word) => Math.sqrt(probabilities[word] / 2)),
    )
    addScaled(mean, 1 / topics.length, rows[rows.length - 1], 0, mean.length)
    yield
  }
  for (const row of rows) addScaled(row, -1, mean, 0, row.length)
  return { x: yield* takeComponent(rows), y: yield* takeComponent(rows) }
}
