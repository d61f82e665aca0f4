// Collapsed variational Bayes over a range of documents: CVB0 (Asuncion et al. 2009), or with
// variances CVB (Teh, Newman and Welling 2007).

import { interleavedSum } from '../numeric/dense.js'
import { laneExp } from '../numeric/lane-functions.js'
import type { CellRows } from './cell-rows.js'

/** Documents × topics, words × topics, and topics. */
export interface Margins {
  byDocument: Float64Array
  byWord: Float64Array
  totals: Float64Array
}

export interface CollapsedCells {
  cells: CellRows
  topicCount: number
  /** Cells × topics. */
  responsibilities: Float32Array
  means: Margins
  variances?: Margins
  alpha: Float64Array
  beta: number
  /** Whether the margins follow each cell. If so, ranges run in order on one thread. */
  isSerial: boolean
  /** For each document, how many tokens' worth of responsibility moved. */
  moved: Float64Array
}

const others = (total: number, own: number) => Math.max(total - own, 0)

export function collapsedCells(job: CollapsedCells, from: number, to: number): void {
  const { topicCount, responsibilities, means, variances, alpha, beta } = job
  const { starts, columns, counts, columnCount } = job.cells
  const betaTotal = columnCount * beta
  const weights = new Float64Array(topicCount)
  const moved = new Float64Array(topicCount)

  function weigh(document: number, word: number, topic: number, share: number): number {
    const inDocument = others(means.byDocument[document + topic], share) + alpha[topic]
    const inTopic = others(means.byWord[word + topic], share) + beta
    const size = others(means.totals[topic], share) + betaTotal
    const weight = (inDocument * inTopic) / size
    if (!variances) return weight
    const own = share * (1 - share)
    const correction =
      others(variances.totals[topic], own) / (size * size) -
      others(variances.byDocument[document + topic], own) / (inDocument * inDocument) -
      others(variances.byWord[word + topic], own) / (inTopic * inTopic)
    return weight * laneExp(Math.fround(0.5 * correction))
  }

  for (let row = from; row < to; row++) {
    const document = row * topicCount
    moved.fill(0)
    for (let cell = starts[row]; cell < starts[row + 1]; cell++) {
      const word = columns[cell] * topicCount
      const first = cell * topicCount
      for (let topic = 0; topic < topicCount; topic++) {
        weights[topic] = weigh(document, word, topic, responsibilities[first + topic])
      }
      const scale = 1 / interleavedSum(weights, topicCount)
      for (let topic = 0; topic < topicCount; topic++) {
        const before = responsibilities[first + topic]
        const after = Math.fround(weights[topic] * scale)
        const change = counts[cell] * (after - before)
        responsibilities[first + topic] = after
        moved[topic] += Math.abs(change)
        if (!job.isSerial) continue
        add(means, document, word, topic, change)
        if (!variances) continue
        const spread = counts[cell] * (after * (1 - after) - before * (1 - before))
        add(variances, document, word, topic, spread)
      }
    }
    job.moved[row] = 0.5 * interleavedSum(moved, topicCount)
  }
}

function add(margins: Margins, document: number, word: number, topic: number, change: number) {
  margins.byDocument[document + topic] += change
  margins.byWord[word + topic] += change
  margins.totals[topic] += change
}
