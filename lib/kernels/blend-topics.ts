// Blends a minibatch's statistics with a stream's running table, for a range of the batch's words.

import { padded } from '../numeric/lanes.js'

const f32 = Math.fround

/** Rows of topics are padded to whole lanes. */
export interface BlendTopics {
  topicCount: number
  /** Each of the batch's words, as a row of `table`. No row comes twice. */
  words: Uint32Array
  /** Word i has the tokens positions[starts[i]] up to positions[starts[i + 1]]. */
  starts: Uint32Array
  positions: Uint32Array
  responsibilities: Float32Array
  /** The weight of the batch's sums, by topic. Absent before the first E-step. */
  gains?: Float32Array
  table: Float32Array
  /**
   * Where to put (table · keep + sums · gains + smoothing) · scales. Without it, sums · gains is
   * added to the table.
   */
  output?: { weights: Float32Array; keep: number; smoothing: number; scales: Float32Array }
}

export function blendTopics(job: BlendTopics, from: number, to: number): void {
  const { words, starts, positions, responsibilities, gains, table, output } = job
  const stride = padded(job.topicCount)
  for (let word = from; word < to; word++) {
    for (let topic = 0; topic < stride; topic++) {
      let fresh = 0
      if (gains) {
        for (let at = starts[word]; at < starts[word + 1]; at++) {
          fresh = f32(fresh + responsibilities[positions[at] * stride + topic])
        }
        fresh = f32(fresh * gains[topic])
      }
      const cell = words[word] * stride + topic
      if (output) {
        const blended = f32(f32(table[cell] * f32(output.keep)) + fresh)
        output.weights[word * stride + topic] =
          f32(blended + f32(output.smoothing)) * output.scales[topic]
      } else {
        table[cell] += fresh
      }
    }
  }
}
