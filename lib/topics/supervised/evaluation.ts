// How well labels were predicted.

import { type Corpus, contentsIfCorpus } from '../../data/corpus.js'
import { checkDocument, checkIterable, type Documents, type Label } from '../../data/documents.js'
import { runPaced } from '../../data/steps.js'
import { CollapsarError } from '../../errors.js'
import { sum } from '../../numeric/vectors.js'
import type { PredictedLabel } from './predictions.js'
import {
  type ClassLabel,
  checkLabel,
  type Labelled,
  labelsIn,
  listOf,
  numberOf,
  type Response,
} from './response.js'

export interface LabelEvaluation {
  label: ClassLabel
  /** How many of the documents have it. */
  count: number
  precision: number
  recall: number
  f1: number
}

export interface Evaluation {
  /** How many documents had a label, and so were scored. */
  documentCount: number
  /** For classes: the share that was right. For lists of labels, right in every label. */
  accuracy?: number
  /** The mean of the labels' F1. */
  macroF1?: number
  /** The F1 of all labels' counts together. */
  microF1?: number
  byLabel?: LabelEvaluation[]
  /** For a number: the root of the mean squared error. */
  rmse?: number
  /** The share of the variance that was explained. It is NaN if the labels do not vary. */
  rSquared?: number
}

type Pair = { truth: Label; guess: Label }

function evaluateNumbers(pairs: Pair[]): Evaluation {
  const meanSquare = (values: number[]) => sum(values.map((value) => value * value)) / values.length
  const truths = pairs.map(({ truth }) => numberOf(truth))
  const centre = sum(truths) / truths.length
  const error = meanSquare(pairs.map(({ guess }, at) => numberOf(guess) - truths[at]))
  const variance = meanSquare(truths.map((truth) => truth - centre))
  return {
    documentCount: pairs.length,
    rmse: Math.sqrt(error),
    rSquared: variance > 0 ? 1 - error / variance : NaN,
  }
}

const ratio = (part: number, whole: number) => (whole > 0 ? part / whole : 0)

function evaluateClasses(pairs: Pair[]): Evaluation {
  const tallies = new Map<
    string,
    { label: ClassLabel; count: number; guessed: number; hits: number }
  >()
  const tallyOf = (label: ClassLabel) => {
    const tally = tallies.get(String(label)) ?? { label, count: 0, guessed: 0, hits: 0 }
    tallies.set(String(label), tally)
    return tally
  }
  let right = 0
  for (const { truth, guess } of pairs) {
    const [truths, guesses] = [truth, guess].map((label) => new Set(listOf(label).map(tallyOf)))
    const hits = [...guesses].filter((tally) => truths.has(tally))
    for (const tally of truths) tally.count++
    for (const tally of guesses) tally.guessed++
    for (const tally of hits) tally.hits++
    if (hits.length === truths.size && hits.length === guesses.size) right++
  }
  const all = [...tallies.values()].sort((a, b) => b.count - a.count)
  const byLabel = all.map(({ label, count, guessed, hits }) => ({
    label,
    count,
    precision: ratio(hits, guessed),
    recall: ratio(hits, count),
    f1: ratio(2 * hits, count + guessed),
  }))
  return {
    documentCount: pairs.length,
    accuracy: right / pairs.length,
    macroF1: ratio(sum(byLabel.map(({ f1 }) => f1)), byLabel.length),
    microF1: ratio(
      2 * sum(all.map(({ hits }) => hits)),
      sum(all.map(({ count, guessed }) => count + guessed)),
    ),
    byLabel,
  }
}

export function evaluationOf(
  { type }: Pick<Response, 'type'>,
  labels: Labelled[],
  predictions: PredictedLabel[],
): Evaluation {
  for (const each of labels) checkLabel('evaluate', type, each)
  const pairs = labels.flatMap(({ label }, at) =>
    label === undefined ? [] : [{ truth: label, guess: predictions[at].label }],
  )
  if (pairs.length === 0) {
    throw new CollapsarError(
      'invalid-data',
      'evaluate needs labelled documents, but none has a label.',
    )
  }
  return type === 'number' ? evaluateNumbers(pairs) : evaluateClasses(pairs)
}

/** Notes the labels as the documents pass, since an iterable may be read only once. */
export async function evaluateDocuments(
  response: Pick<Response, 'type'>,
  documents: Documents | Corpus,
  predict: (documents: Documents | Corpus) => Promise<PredictedLabel[]>,
): Promise<Evaluation> {
  const corpus = contentsIfCorpus(documents)
  const labels: Labelled[] = corpus ? await runPaced(labelsIn(corpus.data.details)) : []
  async function* noted() {
    checkIterable('evaluate', documents)
    for await (const input of documents) {
      const { id, label } = checkDocument(input, labels.length)
      labels.push({ id: id ?? labels.length, label: label ?? undefined })
      yield input
    }
  }
  return evaluationOf(response, labels, await predict(corpus ? documents : noted()))
}
