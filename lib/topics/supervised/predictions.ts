// Scores as labels.

import type { Label } from '../../data/documents.js'
import { exp, log } from '../../numeric/elementary.js'
import { sum } from '../../numeric/vectors.js'
import type { ClassLabel, Response } from './response.js'

export interface LabelScore {
  label: ClassLabel
  score: number
  /** Only where the model defines one. */
  probability?: number
}

export interface PredictedLabel {
  /** A class, a list of labels or a number, as the response is. */
  label: Label
  /** For every class, highest first. A number has none. */
  scores: LabelScore[]
}

const highestFirst = (scores: LabelScore[]) => scores.sort((a, b) => b.score - a.score)

/** From log probabilities that are known up to a constant. */
export function fromLogProbabilities(
  classes: readonly ClassLabel[],
  logs: Float64Array,
): PredictedLabel {
  const largest = logs.reduce((most, value) => Math.max(most, value))
  const logTotal = largest + log(sum(logs.map((value) => exp(value - largest))))
  const scores = classes.map((label, at) => {
    const score = logs[at] - logTotal
    return { label, score, probability: exp(score) }
  })
  return { label: highestFirst(scores)[0].label, scores }
}

export function fromMargins(
  response: Response,
  outputs: Float64Array,
  areLogOdds = false,
): PredictedLabel {
  const { type, classes, centre, scale } = response
  if (type === 'number') return { label: centre + scale * outputs[0], scores: [] }
  const margins = outputs.length < classes.length ? [-outputs[0], outputs[0]] : outputs
  const scores = classes.map((label, at) => ({
    label,
    score: margins[at],
    ...(areLogOdds && { probability: 1 / (1 + exp(-margins[at])) }),
  }))
  highestFirst(scores)
  if (type === 'class') return { label: scores[0].label, scores }
  return {
    label: scores.filter(({ score }) => score > 0).map(({ label }) => label as string),
    scores,
  }
}
