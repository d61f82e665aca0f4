// How the time and memory of a model of counts grow with the series and with the draws.
// Each row is a fresh process with one chain. A sweep's time is the difference between two fits
// that differ only in their draws.

import { fitPoissonAr } from 'collapsar'
import { countSeries } from '../../test/support/simulation.js'
import { printHeader, printRow } from '../support/tables.mjs'
import { caseArguments, inFreshProcess, peakMegabytes, timed } from './measure.mjs'

if (caseArguments) {
  const [length, draws] = caseArguments.map(Number)
  const rows = countSeries({ length })
  const options = {
    response: 'y',
    exposure: 'size',
    fixed: ['x', { season: 7 }],
    chains: 1,
    warmup: 30,
    threads: 1,
    seed: 1,
  }
  const secondsFor = async (count) =>
    (await timed(() => fitPoissonAr(rows, { ...options, draws: count }))).seconds
  await secondsFor(draws + 4)
  const megabytes = peakMegabytes()
  const sweep = ((await secondsFor(draws + 4)) - (await secondsFor(4))) / draws
  console.log(JSON.stringify({ sweep, megabytes }))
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
