// How the time and memory of a mixed model grow with its groups, of eight rows each.
// Each row is a fresh process with one chain. A sweep's time is that from the end of the warm-up to
// the last draw, over the number of draws.

import { fitMixedModel } from 'collapsar'
import { growthRows } from '../../test/support/simulation.js'
import { printHeader, printRow } from '../support/tables.mjs'
import { caseArguments, inFreshProcess, peakMegabytes, sweepTimer } from './measure.mjs'

if (caseArguments) {
  const [groups, draws] = caseArguments.map(Number)
  const timer = sweepTimer()
  await fitMixedModel(growthRows({ groups, size: () => 8 }), {
    response: 'y',
    group: 'subject',
    random: ['x'],
    fixed: ['x'],
    varying: [{ over: 'day' }],
    correlation: { over: 'day' },
    chains: 1,
    warmup: 55,
    draws,
    threads: 1,
    seed: 1,
    onProgress: timer.onProgress,
  })
  console.log(JSON.stringify({ sweep: timer.secondsPerSweep(), megabytes: peakMegabytes() }))
} else {
  printHeader('Groups', 'CPU ms per sweep', 'µs per group', 'Peak MB')
  for (const [groups, draws] of [
    [100, 1500],
    [1000, 200],
    [10_000, 30],
  ]) {
    const { sweep, megabytes } = inFreshProcess(groups, draws)
    printRow(
      groups,
      (1e3 * sweep).toFixed(2),
      ((1e6 * sweep) / groups).toFixed(1),
      megabytes.toFixed(0),
    )
  }
}
