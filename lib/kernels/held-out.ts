// What the kernels that score whole documents are given. The twin is native/kernels/held-out.h.

import type { Documents } from './topic-arrays.js'

/** Topic k gives word w the probability (counts[w, k] + smoothing) · scales[k]. */
export interface HeldOut {
  documents: Documents
  topicCount: number
  wordCount: number
  counts: Float32Array
  smoothing: number
  scales: Float64Array
  alpha: Float64Array
  /** One for each document, in nats. */
  scores: Float64Array
}

export function readWord(job: HeldOut, word: number, probabilities: Float64Array): void {
  for (let topic = 0; topic < job.topicCount; topic++) {
    const smoothed = job.counts[word * job.topicCount + topic] + job.smoothing
    probabilities[topic] = smoothed * job.scales[topic]
  }
}
