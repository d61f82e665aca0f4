// How the time and memory of a model of counts grow with the series and with the draws.
// Each row is a fresh process with one chain. A sweep's time is that from the end of the warm-up to
// the last draw, over the number of draws.

import { fitPoissonAr } from 'collapsar'
import { countSeries } from '../../test/support/simulation.js'
import { printHeader, printRow } from '../support/tables.mjs'
import { caseArguments, inFreshProcess, peakMegabytes, sweepTimer } from './measure.mjs'

if (caseArguments) {
  const [length, draws] = caseArguments.map(Number)
  const rows = countSeries({ length })
  const timer = sweepTimer()
  await fitPoissonAr(rows, {
    response: 'y',
    exposure: 'size',
    fixed: ['x', { season: 7 }],
    chains: 1,
    warmup: 30,
    draws,
    threads: 1,
    seed: 1,
    onProgress: timer.onProgress,
  })
  console.log(JSON.stringify({ sweep: timer.secondsPerSweep(), megabytes: peakMegabytes() }))
} else {
  printHeader('Steps', 'Draws', 'CPU ms per sweep', 'ns per step', 'Peak MB')
  for (const [length, draws] of [
    [1000, 2000],
    [10_000, 200],
    [10_000, 1000],
    [100_000, 60],
  ]) {
    const { sweep, megabytes } = inFreshProcess(length, draws)
    printRow(
      length,
      draws,
      (1e3 * sweep).toFixed(2),
      ((1e9 * sweep) / length).toFixed(0),
      megabytes.toFixed(0),
    )
  }
}
