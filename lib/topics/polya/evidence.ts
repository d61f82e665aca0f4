// What fitting a Pólya law needs to know of the counts, from histograms or from a dense table.

import { allocate } from '../../data/memory.js'
import { inSlices, type Steps } from '../../data/steps.js'
import { POLYA_BLOCK } from '../../kernels/polya-columns.js'
import type { CountHistogram, PolyaCounts } from '../../numeric/count-histogram.js'
import { addScaled } from '../../numeric/dense.js'
import { sum } from '../../numeric/vectors.js'
import type { Context } from '../../run/task.js'

/** Counts in sets that each share a parameter. */
export interface CountSets {
  /**
   * For each set, Σ f(count + parameter) − f(parameter), where f is log Γ and then, if `orders` is
   * 3, ψ and ψ′.
   */
  sums(parameters: Float64Array, orders: 1 | 3): Steps<Float64Array[]>
  /** For each set, Σ count and Σ count · (count − 1). */
  moments(): Steps<Float64Array[]>
}

export interface PolyaEvidence {
  cells: CountSets
  /** The rows' totals, as one set. */
  totals: CountSets
  cellsPerParameter: number
}

function histogramSets(histogram: CountHistogram): CountSets {
  function* byColumn(measures: ((column: number) => number)[]): Steps<Float64Array[]> {
    const results = measures.map(() => new Float64Array(histogram.columns))
    const measureRange = (from: number, to: number) => {
      for (const [at, measure] of measures.entries()) {
        for (let column = from; column < to; column++) results[at][column] = measure(column)
      }
    }
    yield* inSlices(histogram.columns, measureRange, 1024)
    return results
  }
  return {
    sums: (parameters, orders) =>
      byColumn(
        [
          (column: number) => histogram.logGammaSum(column, parameters[column]),
          (column: number) => histogram.digammaSum(column, parameters[column]),
          (column: number) => histogram.trigammaSum(column, parameters[column]),
        ].slice(0, orders),
      ),
    moments: () =>
      byColumn([
        (column) => histogram.sumOf(column, (count) => count),
        (column) => histogram.sumOf(column, (count) => count * (count - 1)),
      ]),
  }
}

export function histogramEvidence(counts: PolyaCounts): PolyaEvidence {
  return { ...counts, cells: histogramSets(counts.cells), totals: histogramSets(counts.totals) }
}

/** Each column of the table is a set. */
function tableSets(context: Context, counts: Float64Array, columnCount: number): CountSets {
  const rowCount = counts.length / columnCount
  const blocks = Math.ceil(rowCount / POLYA_BLOCK)
  const zeros = (length: number) => Array.from({ length }, () => new Float64Array(columnCount))
  return {
    *sums(priors, orders) {
      const sums = allocate(Float64Array, blocks * orders * columnCount)
      const job = { rowCount, columnCount, counts, priors, orders, sums }
      const totals = zeros(orders)
      yield* context.ranges(`polya ${columnCount} ${orders}`, blocks, (from, to) => {
        context.kernels.polyaColumns(job, from, to)
        for (let line = from * orders; line < to * orders; line++) {
          addScaled(totals[line % orders], 1, sums, line * columnCount, columnCount)
        }
      })
      return totals
    },
    *moments() {
      const [singles, pairs] = zeros(2)
      yield* inSlices(counts.length, (from, to) => {
        for (let at = from; at < to; at++) {
          singles[at % columnCount] += counts[at]
          pairs[at % columnCount] += counts[at] * (counts[at] - 1)
        }
      })
      return [singles, pairs]
    },
  }
}

/** Rows of `counts` with these totals. With one parameter, the table's layout does not matter. */
export function tableEvidence(
  context: Context,
  counts: Float64Array,
  totals: Float64Array,
  parameterCount: number,
): PolyaEvidence {
  return {
    cells: tableSets(context, counts, parameterCount),
    totals: tableSets(context, totals, 1),
    cellsPerParameter: counts.length / totals.length / parameterCount,
  }
}

/** The log probability of the rows as ordered sequences, so without multinomial coefficients. */
export function* logEvidence(evidence: PolyaEvidence, parameters: Float64Array): Steps<number> {
  const total = Float64Array.of(evidence.cellsPerParameter * sum(parameters))
  const [cells] = yield* evidence.cells.sums(parameters, 1)
  const [totals] = yield* evidence.totals.sums(total, 1)
  return sum(cells) - totals[0]
}
