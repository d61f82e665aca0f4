// The assignments that a chain starts from.

import { allocate } from '../../../data/memory.js'
import { documentKey } from '../../../data/part.js'
import { inSlices, type Steps } from '../../../data/steps.js'
import type { Assignments, Documents } from '../../../kernels/topic-arrays.js'
import { Stream, type StreamKey } from '../../../numeric/random.js'
import type { Context } from '../../../run/task.js'

// Among many topics a word starts in only a few. From a uniform start, topics would each settle on
// a single document, which predicts new ones worse, and the first sweeps would not be sparse.
const FEWEST_CHOICES = 4
const CHOICES_TIMES_TOPICS = 4000

export interface Start {
  documents: Documents
  wordCount: number
  topicCount: number
  wordKey: StreamKey
  tokenKey: StreamKey
}

/** Words × choices: the topics in which each word may start. */
function* drawChoices(
  { wordCount, topicCount, wordKey }: Start,
  choices: number,
): Steps<Uint16Array> {
  const topics = allocate(Uint16Array, wordCount * choices)
  const stream = new Stream(wordKey)
  const drawRange = (from: number, to: number) => {
    for (let word = from; word < to; word++) {
      stream.open(wordKey, word)
      for (let at = word * choices; at < (word + 1) * choices; at++) {
        topics[at] = (stream.next() >>> 2) % topicCount
      }
    }
  }
  yield* inSlices(wordCount, drawRange, 1024)
  return topics
}

export function* drawStart(start: Start, assignments: Assignments, context: Context): Steps {
  const { topicCount } = start
  const tokenKey = documentKey(start.documents, start.tokenKey)
  const { starts, tokens } = start.documents
  const choices = Math.min(
    topicCount,
    Math.max(FEWEST_CHOICES, Math.ceil(CHOICES_TIMES_TOPICS / topicCount)),
  )
  const byWord = choices < topicCount ? yield* drawChoices(start, choices) : undefined
  const stream = new Stream(tokenKey)
  yield* context.ranges('start', starts, (from, to) => {
    for (let document = from; document < to; document++) {
      stream.open(tokenKey, document)
      for (let token = starts[document]; token < starts[document + 1]; token++) {
        const choice = ((stream.next() >>> 16) * choices) >>> 16
        assignments[token] = byWord ? byWord[tokens[token] * choices + choice] : choice
      }
    }
  })
}
