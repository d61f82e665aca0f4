import { inSlices, type Steps } from '../data/steps.js'
import { wordCountOf } from './inference.js'
import type { Topics } from './record.js'

const CELLS_PER_SLICE = 1 << 18

/** Every topic's most probable words, in the order of `topWords`, from one pass over the table. */
export function* leadingWords(topics: Topics, size: number): Steps<number[][]> {
  const { counts } = topics
  const topicCount = topics.alpha.length
  const lists: number[][] = Array.from(topics.alpha, () => [])
  const cutoffs = new Float32Array(topicCount).fill(-1)
  const scanWords = (from: number, to: number) => {
    for (let word = from; word < to; word++) {
      for (let topic = 0; topic < topicCount; topic++) {
        const count = counts[word * topicCount + topic]
        if (count <= cutoffs[topic]) continue
        const list = lists[topic]
        const after = list.findLastIndex((other) => counts[other * topicCount + topic] >= count)
        list.splice(after + 1, 0, word)
        if (list.length > size) list.pop()
        if (list.length === size) cutoffs[topic] = counts[list[size - 1] * topicCount + topic]
      }
    }
  }
  yield* inSlices(wordCountOf(topics), scanWords, Math.ceil(CELLS_PER_SLICE / topicCount))
  return lists
}
