// Gibbs MedLDA's tokens over a range of documents: collapsed Gibbs, with every topic tilted by the
// document's response (Zhu, Chen, Perkins and Zhang 2014).

import { dot } from '../numeric/dense.js'
import { laneExp } from '../numeric/lane-functions.js'
import { CollapsedCounts, type CollapsedSweep } from './collapsed-counts.js'
import { type Responses, ResponseTilt } from './response-tilt.js'

const f32 = Math.fround

/** Keeps a tilted weight a normal number, and is still far too small to be drawn. */
const LEAST_LOG_TILT = -50

export interface SupervisedTokens extends CollapsedSweep, Responses {}

export function supervisedTokens(sweep: SupervisedTokens, from: number, to: number): void {
  const { topicCount, outputCount, terms, previous, next } = sweep
  const { starts, tokens } = sweep.documents
  const counts = new CollapsedCounts(sweep)
  const tilt = new ResponseTilt(sweep)
  const curvatures = new Float32Array(topicCount)
  const tilts = new Float32Array(topicCount)

  function weighTopics(): void {
    let largest = -Infinity
    for (let topic = 0; topic < topicCount; topic++) {
      tilts[topic] = curvatures[topic]
      for (let output = 0; output < outputCount; output++) {
        const weight = f32(terms[2 * topic * outputCount + output])
        tilts[topic] += f32(f32(tilt.coefficients[output]) * weight)
      }
      largest = Math.max(largest, tilts[topic])
    }
    for (let topic = 0; topic < topicCount; topic++) {
      tilts[topic] = laneExp(Math.max(f32(tilts[topic] - largest), LEAST_LOG_TILT))
    }
  }

  for (let document = from; document < to; document++) {
    counts.enter(document)
    tilt.enter(document, starts[document + 1] - starts[document], counts.own)
    for (let topic = 0; topic < topicCount; topic++) {
      const squares = (2 * topic + 1) * outputCount
      curvatures[topic] = dot(terms, squares, tilt.coefficients, outputCount, outputCount)
    }
    for (let token = starts[document]; token < starts[document + 1]; token++) {
      counts.change(tokens[token], previous[token], -1)
      tilt.change(previous[token], -1)
      weighTopics()
      next[token] = counts.draw(tokens[token], tilts)
      counts.change(tokens[token], next[token], 1)
      tilt.change(next[token], 1)
    }
  }
}
