// Flip sweeps in C++ beside their twin, from the same state and so through the same flips. Then a
// whole fit of 500 rows and 10,000 columns, in a fresh process.

import { fitSparseRegression } from 'collapsar'
import { runAtOnce } from '../../dist/data/steps.js'
import { DataSource } from '../../dist/data/table-source.js'
import {
  crossProductsTask,
  prepareSelection,
} from '../../dist/regression/sparse-regression/problem.js'
import { subsetJob } from '../../dist/regression/sparse-regression/subsets.js'
import { nativeKernels, runTask, twinKernels } from '../../test/support/kernels.js'
import { range } from '../../test/support/matrices.js'
import { f1Score, sparseColumns } from '../../test/support/simulation.js'
import { median, printHeader, printRow, times } from '../support/tables.mjs'
import { caseArguments, inFreshProcess, peakMegabytes, timed } from './measure.mjs'

function tableOf(rows, count, effectCount) {
  const places = range(effectCount).map((at) => Math.floor((at * count) / effectCount))
  const effects = Object.fromEntries(
    places.map((place, at) => [place, (at % 2 ? -1 : 1) * (0.5 + (2.5 * at) / effectCount)]),
  )
  return {
    data: sparseColumns({ rows, count, effects }),
    truths: places.map((place) => `x${place}`),
  }
}

async function secondsPerSweep(problem, kernels, sweeps) {
  const job = subsetJob(problem, new Uint8Array(problem.cross.length))
  job.ridge.fill(1)
  const rounds = []
  for (const round of range(6)) {
    const { seconds } = await timed(() => {
      for (let item = round * sweeps; item < (round + 1) * sweeps; item++)
        kernels.subsetSweep(job, item, item + 1)
    })
    rounds.push(seconds / sweeps)
  }
  // The first round finds the effects and warms the compiler.
  return { seconds: median(rounds.slice(1)), size: job.results[0] }
}

if (caseArguments) {
  const { data, truths } = tableOf(500, 10_000, 20)
  const before = peakMegabytes()
  const { result, seconds } = await timed(() =>
    fitSparseRegression(data, { response: 'y', chains: 2, draws: 500, threads: 1, seed: 1 }),
  )
  console.log(
    JSON.stringify({
      seconds,
      before,
      peak: peakMegabytes(),
      f1: f1Score(result.inclusion, truths),
    }),
  )
} else {
  printHeader(
    'Rows × columns',
    'Slab',
    'Columns in',
    'Native µs per sweep',
    'TypeScript µs',
    'Native against twin',
  )
  for (const [rows, count, effectCount, sweeps] of [
    [100, 200, 20, 600],
    [200, 1000, 20, 150],
    [500, 10_000, 20, 15],
  ]) {
    const source = new DataSource('bench', tableOf(rows, count, effectCount).data)
    for (const slab of ['laplace', 'g-prior']) {
      const { regression } = runAtOnce(
        prepareSelection(source, { response: 'y', slab, method: 'mcmc' }),
      )
      const problem = runTask(crossProductsTask, regression)
      const native = await secondsPerSweep(problem, nativeKernels(), sweeps)
      const twin = await secondsPerSweep(problem, twinKernels, sweeps)
      const micro = [native, twin].map(({ seconds }) => (1e6 * seconds).toFixed(0))
      printRow(
        `${rows} × ${count}`,
        slab,
        native.size,
        ...micro,
        times(twin.seconds / native.seconds),
      )
    }
  }
  const { seconds, before, peak, f1 } = inFreshProcess()
  console.log()
  printHeader(
    'Rows × columns',
    'CPU s',
    'F1',
    'MB with the data alone',
    'Peak MB',
    "MB that X'X would take",
  )
  printRow(
    '500 × 10000',
    seconds.toFixed(1),
    f1.toFixed(2),
    before.toFixed(0),
    peak.toFixed(0),
    (8e8 / 2 ** 20).toFixed(0),
  )
}
