// Collapsed variational Bayes, which stores each cell's responsibilities.

import { allocate } from '../../../data/memory.js'
import type { Steps } from '../../../data/steps.js'
import type { CellRows } from '../../../kernels/cell-rows.js'
import type { Margins } from '../../../kernels/collapsed-cells.js'
import { Stream, streamKey } from '../../../numeric/random.js'
import { sum } from '../../../numeric/vectors.js'
import { columnTotals } from '../../cells.js'
import { logEvidence } from '../../polya/evidence.js'
import { bandsOf, documentsLogEvidence, inBands } from './bands.js'
import { type DeterministicState, PURPOSES } from './state.js'
import { type Counts, type Scores, topicEvidence, type Updater, type Workplace } from './updater.js'

type Tables = Omit<Margins, 'totals'>

export class CollapsedUpdater implements Updater {
  readonly #place: Workplace
  /** The cells, with each one's row of responsibilities as its column. */
  readonly #places: Record<keyof Tables, CellRows>
  #variances: Tables | undefined

  constructor(place: Workplace) {
    const columnCount = place.problem.cellCount
    const inOrder = allocate(Uint32Array, columnCount).map((_, cell) => cell)
    this.#place = place
    this.#places = {
      byDocument: { ...place.byDocument, columns: inOrder, columnCount },
      byWord: { ...place.byWord, columns: place.byWord.places, columnCount },
    }
  }

  *sweep(state: DeterministicState, isScored: boolean): Steps<Scores | undefined> {
    const { problem, context, byDocument: cells, lengths } = this.#place
    const { topics: topicCount, kernel, method } = problem.settings
    if (state.sweep === 0) yield* this.#start(state)
    if (state.sweep === 0 || (method === 'cvb' && !this.#variances)) yield* this.#recount(state)
    const job = {
      cells,
      topicCount,
      responsibilities: state.responsibilities,
      means: yield* this.#withTotals(state),
      variances: this.#variances && (yield* this.#withTotals(this.#variances)),
      ...state.priors,
      isSerial: kernel === 'serial',
      moved: allocate(Float64Array, lengths.length),
    }
    const bands = bandsOf(problem, state.priors.alpha)
    yield* context.ranges('update cells', cells.starts, (first, end) =>
      inBands(bands, first, end, ({ from, to, alpha }) =>
        context.kernels.collapsedCells({ ...job, alpha }, from, to),
      ),
    )
    // A checkpoint holds no variances, so they have to follow from the responsibilities alone.
    if (isScored || !job.isSerial || job.variances) yield* this.#recount(state)
    if (!isScored) return undefined
    const { alpha, beta } = state.priors
    const objective =
      (yield* documentsLogEvidence(this.#place, state, alpha)) +
      (yield* logEvidence(yield* topicEvidence(this.#place, state), Float64Array.of(beta)))
    return { objective, moved: sum(job.moved) / problem.documents.tokens.length }
  }

  /**
   * Expected counts are smoother than any real ones, and priors fitted to them grow without end. So
   * each token draws a topic, with the same random numbers every time, which lets the fit settle.
   */
  *countsForPriors({ responsibilities, ...state }: DeterministicState): Steps<Counts> {
    const { problem, context, byDocument: cells } = this.#place
    const { topics, seed } = problem.settings
    const byDocument = allocate(Float64Array, state.byDocument.length)
    const byWord = allocate(Float64Array, state.byWord.length)
    const key = streamKey(seed, 0, 0, PURPOSES.priors)
    yield* context.ranges('draw counts', problem.documents.starts, (from, to) => {
      for (let document = from; document < to; document++) {
        const stream = new Stream(key, document)
        for (let cell = cells.starts[document]; cell < cells.starts[document + 1]; cell++) {
          for (let copy = 0; copy < cells.counts[cell]; copy++) {
            let topic = 0
            for (let rest = stream.uniformFloat(); topic < topics - 1; topic++) {
              rest -= responsibilities[cell * topics + topic]
              if (rest < 0) break
            }
            byDocument[document * topics + topic]++
            byWord[cells.columns[cell] * topics + topic]++
          }
        }
      }
    })
    return { byDocument, byWord }
  }

  /** Each cell starts with its word's shares. */
  #start({ responsibilities, byWord }: DeterministicState): Steps {
    const { problem, context, byDocument } = this.#place
    const { topics } = problem.settings
    return context.ranges('start cells', problem.cellCount, (from, to) => {
      for (let cell = from; cell < to; cell++) {
        const word = byDocument.columns[cell]
        const scale = 1 / problem.wordCounts[word]
        for (let topic = 0; topic < topics; topic++) {
          responsibilities[cell * topics + topic] = byWord[word * topics + topic] * scale
        }
      }
    })
  }

  /** Counting afresh also keeps rounding from building up. */
  *#recount(state: DeterministicState): Steps {
    const { problem, context } = this.#place
    if (problem.settings.method === 'cvb') {
      this.#variances ??= {
        byDocument: allocate(Float64Array, state.byDocument.length),
        byWord: allocate(Float64Array, state.byWord.length),
      }
    }
    for (const side of ['byDocument', 'byWord'] as const) {
      const job = {
        cells: this.#places[side],
        topicCount: problem.settings.topics,
        table: state.responsibilities,
        sums: state[side],
        variances: this.#variances?.[side],
      }
      yield* context.ranges(`sum ${side}`, job.cells.starts, (from, to) =>
        context.kernels.sumCells(job, from, to),
      )
    }
  }

  *#withTotals({ byDocument, byWord }: Tables): Steps<Margins> {
    const totals = yield* columnTotals(byWord, this.#place.problem.settings.topics)
    return { byDocument, byWord, totals }
  }
}
