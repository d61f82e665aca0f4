// Fits the mixtures of a range of documents to fixed topics by EM. It draws nothing, and the
// objective is concave, so a document has one answer wherever it stands in a batch.

import { LANES, sumOfLanes } from '../numeric/lanes.js'
import type { Documents } from './topic-arrays.js'

const f32 = Math.fround

const MOST_STEPS = 100
const TOLERANCE = 1 / 4096

/** Topic k gives word w the probability (counts[w, k] + smoothing) · scales[k]. */
export interface InferMixtures {
  documents: Documents
  topicCount: number
  wordCount: number
  /** Words × topics, unpadded. */
  counts: Float32Array
  smoothing: number
  scales: Float32Array
  /** Padded with zeros. */
  alpha: Float32Array
  /** Documents × topics: each topic's expected count plus alpha. */
  mixtures: Float32Array
}

export function inferMixtures(job: InferMixtures, from: number, to: number): void {
  const { starts, tokens } = job.documents
  const pull = new Float32Array(job.topicCount)
  const probabilities = new Float32Array(job.topicCount)
  for (let document = from; document < to; document++) {
    const words = tokens.slice(starts[document], starts[document + 1]).sort()
    const mixture = job.mixtures.subarray(
      document * job.topicCount,
      (document + 1) * job.topicCount,
    )
    mixture.fill(1)
    for (let step = 0; step < MOST_STEPS; step++) {
      pull.fill(0)
      for (let first = 0, end = 0; first < words.length; first = end) {
        while (words[end] === words[first]) end++
        readProbabilities(job, words[first], probabilities)
        addPull(probabilities, end - first, mixture, pull)
      }
      if (updateMixture(mixture, pull, job.alpha)) break
    }
  }
}

function readProbabilities(job: InferMixtures, word: number, out: Float32Array): void {
  const { counts, scales, topicCount } = job
  const smoothing = f32(job.smoothing)
  for (let topic = 0; topic < topicCount; topic++) {
    out[topic] = f32(counts[word * topicCount + topic] + smoothing) * scales[topic]
  }
}

const lanes = new Float32Array(LANES)

/** pull_k += repeats · φ_kw / p(w) */
function addPull(
  probabilities: Float32Array,
  repeats: number,
  mixture: Float32Array,
  pull: Float32Array,
): void {
  lanes.fill(0)
  for (let topic = 0; topic < mixture.length; topic++) {
    lanes[topic % LANES] += f32(probabilities[topic] * mixture[topic])
  }
  const ratio = f32(f32(repeats) / sumOfLanes(lanes))
  for (let topic = 0; topic < pull.length; topic++) pull[topic] += f32(probabilities[topic] * ratio)
}

/** True once no topic's share moves by more than the tolerance. */
function updateMixture(mixture: Float32Array, pull: Float32Array, alpha: Float32Array): boolean {
  lanes.fill(0)
  let moved = 0
  for (let topic = 0; topic < mixture.length; topic++) {
    const before = mixture[topic]
    mixture[topic] = f32(before * pull[topic]) + alpha[topic]
    lanes[topic % LANES] += mixture[topic]
    moved = Math.max(moved, Math.abs(f32(mixture[topic] - before)))
  }
  return moved <= sumOfLanes(lanes) * TOLERANCE
}
