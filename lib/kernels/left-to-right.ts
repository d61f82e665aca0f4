// Each document's probability under fixed topics, by a particle filter over its tokens. Wallach et
// al.'s (2009) estimator stays biased however many particles it has; resampling them mends that.

import { dot, interleavedSum } from '../numeric/dense.js'
import { log } from '../numeric/elementary.js'
import { Stream, type StreamKey } from '../numeric/random.js'
import { type HeldOut, readWord } from './held-out.js'

export interface LeftToRight extends HeldOut {
  particles: number
  key: StreamKey
  /** Each document's random stream. */
  items: Uint32Array
}

export function leftToRight(job: LeftToRight, from: number, to: number): void {
  const { topicCount, particles } = job
  const { starts, tokens } = job.documents
  const alphaSum = interleavedSum(job.alpha, topicCount)
  const probabilities = new Float64Array(topicCount)
  const weights = new Float64Array(particles)
  // Each particle is its counts plus alpha.
  let parents = new Float64Array(particles * topicCount)
  let children = new Float64Array(particles * topicCount)

  function extend(child: number, parent: number, threshold: number): void {
    const counts = parents.subarray(parent * topicCount, (parent + 1) * topicCount)
    let topic = 0
    for (let running = 0; topic < topicCount - 1; topic++) {
      running += counts[topic] * probabilities[topic]
      if (running > threshold) break
    }
    children.set(counts, child * topicCount)
    children[child * topicCount + topic] += 1
  }

  for (let document = from; document < to; document++) {
    const stream = new Stream(job.key, job.items[document])
    for (let particle = 0; particle < particles; particle++) {
      parents.set(job.alpha, particle * topicCount)
    }
    let score = 0
    for (let token = starts[document]; token < starts[document + 1]; token++) {
      readWord(job, tokens[token], probabilities)
      for (let particle = 0; particle < particles; particle++) {
        weights[particle] = dot(parents, particle * topicCount, probabilities, 0, topicCount)
      }
      const mean = interleavedSum(weights, particles) / particles
      score += log(mean / (token - starts[document] + alphaSum))
      // Systematic resampling.
      const offset = stream.uniform()
      for (let child = 0, parent = 0, running = weights[0]; child < particles; child++) {
        while (parent < particles - 1 && running <= (child + offset) * mean) {
          running += weights[++parent]
        }
        extend(child, parent, stream.uniform() * weights[parent])
      }
      ;[parents, children] = [children, parents]
    }
    job.scores[document] = score
  }
}
