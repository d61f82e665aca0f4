// The methods whose responsibilities are a document's factor times a word's, and so are never
// stored: variational Bayes, variational EM, MAP and maximum likelihood (Asuncion et al. 2009).

import { allocate } from '../../../data/memory.js'
import type { Steps } from '../../../data/steps.js'
import type { CellRows } from '../../../kernels/cell-rows.js'
import type { FactorRows } from '../../../kernels/factor-rows.js'
import { SCORES_PER_ROW } from '../../../kernels/weigh-rows.js'
import { log } from '../../../numeric/elementary.js'
import { sum } from '../../../numeric/vectors.js'
import { columnTotals } from '../../cells.js'
import { logEvidence } from '../../polya/evidence.js'
import { type Band, bandsOf, documentsLogEvidence, inBands } from './bands.js'
import type { DeterministicState } from './state.js'
import { type Scores, topicEvidence, type Updater, type Workplace } from './updater.js'

const EMPTY_TOPIC = 1e-100
// What the warm-up adds to the counts. exp ψ takes half a token off each, so from a random start
// variational topics would shed words before they had found their themes.
const WARMUP_ALPHA = 0.1
const WARMUP_BETA = 0.01

/** How one side's counts become factors. */
interface Form {
  isExpected: boolean
  priors: Float64Array
}

interface Side extends FactorRows {
  cells: CellRows
  name: string
  /** Each with its own part of the priors. */
  bands: Band[]
}

export class FactoredUpdater implements Updater {
  readonly #place: Workplace
  readonly #documentFactors: Float64Array
  readonly #wordFactors: Float64Array

  constructor(place: Workplace) {
    const { topics } = place.problem.settings
    this.#place = place
    this.#documentFactors = allocate(Float64Array, place.lengths.length * topics)
    this.#wordFactors = allocate(Float64Array, place.problem.wordCounts.length * topics)
  }

  *sweep(state: DeterministicState, isScored: boolean): Steps<Scores | undefined> {
    const [documents, words] = yield* this.#sides(state)
    const { context } = this.#place
    for (const side of [documents, words]) {
      yield* context.ranges(`factor ${side.name}`, side.cells.starts.length - 1, (first, end) =>
        inBands(side.bands, first, end, ({ from, to, alpha }) =>
          context.kernels.factorRows({ ...side, priors: alpha }, from, to),
        ),
      )
    }
    const ofDocuments = yield* this.#weigh(documents, words, isScored)
    const ofWords = yield* this.#weigh(words, documents, isScored)
    if (!isScored) return undefined

    // On an expected side, the Pólya terms and the entropy. On the other, the log prior.
    let objective = ofDocuments.fit
    if (documents.isExpected) {
      objective +=
        (yield* documentsLogEvidence(this.#place, state, documents.priors)) - ofDocuments.expected
    } else {
      objective +=
        ofDocuments.prior -
        documents.power * sum(documents.bands.map((band) => this.#logNormalisers(band)))
    }
    if (words.isExpected) {
      const evidence = yield* topicEvidence(this.#place, state)
      objective += (yield* logEvidence(evidence, words.priors.subarray(0, 1))) - ofWords.expected
    } else {
      objective += ofWords.prior
    }
    return { objective: objective / documents.power }
  }

  #forms({ priors, sweep }: DeterministicState): [Form, Form] {
    const { method, topics, warmup = 0 } = this.#place.problem.settings
    const { alpha, beta } = priors
    const point = (values: Float64Array) => ({ isExpected: false, priors: values })
    const each = (value: number) => new Float64Array(topics).fill(value)
    if (sweep < warmup) return [point(each(WARMUP_ALPHA)), point(each(WARMUP_BETA))]
    const isVariational = method === 'variational' || method === 'variational-em'
    return [
      isVariational ? { isExpected: true, priors: alpha } : point(alpha.map((value) => value - 1)),
      method === 'variational' ? { isExpected: true, priors: each(beta) } : point(each(beta - 1)),
    ]
  }

  *#sides(state: DeterministicState): Steps<[Side, Side]> {
    const { problem, byDocument, byWord } = this.#place
    const { topics: topicCount, tempering } = problem.settings
    const [documentForm, wordForm] = this.#forms(state)
    const shared = { topicCount, power: typeof tempering === 'number' ? tempering : 1 }
    const priorTotal = problem.wordCounts.length * wordForm.priors[0]
    const totals = yield* columnTotals(state.byWord, topicCount)
    const documents = {
      name: 'documents',
      cells: byDocument,
      bands: bandsOf(problem, documentForm.priors),
      counts: state.byDocument,
      factors: this.#documentFactors,
      normalisers: totals.map(() => 1),
    }
    const words = {
      name: 'words',
      cells: byWord,
      bands: [{ from: 0, to: problem.wordCounts.length, alpha: wordForm.priors }],
      counts: state.byWord,
      factors: this.#wordFactors,
      normalisers: totals.map((total) => Math.max(total + priorTotal, EMPTY_TOPIC)),
    }
    return [
      { ...shared, ...documentForm, ...documents },
      { ...shared, ...wordForm, ...words },
    ]
  }

  *#weigh(own: Side, other: Side, isScored: boolean) {
    const { context } = this.#place
    const { cells, topicCount } = own
    const scores = allocate(Float64Array, isScored ? SCORES_PER_ROW * (cells.starts.length - 1) : 0)
    const job = {
      cells,
      topicCount,
      rowFactors: own.factors,
      columnFactors: other.factors,
      expected: own.counts,
      scores: isScored ? scores : undefined,
    }
    yield* context.ranges(`weigh ${own.name}`, cells.starts, (first, end) =>
      inBands(own.bands, first, end, ({ from, to, alpha }) =>
        context.kernels.weighRows({ ...job, priors: alpha }, from, to),
      ),
    )
    const [fit, expected, prior] = yield* columnTotals(scores, SCORES_PER_ROW)
    return { fit, expected, prior }
  }

  /** A document's factors are left unnormalised, and this makes up for it. */
  #logNormalisers({ from, to, alpha }: Band): number {
    const priorTotal = sum(alpha)
    const sizes = this.#place.lengths.subarray(from, to).map((length) => length + priorTotal)
    return sum(sizes.map((size) => (size > 0 ? size * log(size) : 0)))
  }
}
