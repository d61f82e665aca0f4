// How the memoizer's time and memory grow, on the first bytes of the 20 Newsgroups file. Each row is
// a fresh process, which reads the text in one pass and then makes two Gibbs sweeps.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { fitSequenceMemoizer } from 'collapsar'
import { caseArguments, inFreshProcess, peakMegabytes } from '../regression/measure.mjs'
import { dataFolder } from '../support/peers.mjs'
import { printHeader, printRow } from '../support/tables.mjs'

const SWEEPS = 2

function cpuSeconds() {
  const { user, system } = process.cpuUsage()
  return (user + system) / 1e6
}

if (caseArguments) {
  const file = readFileSync(join(dataFolder, 'data/topics/20newsgroups.jsonl.gz'))
  const bytes = gunzipSync(file).subarray(0, Number(caseArguments[0]))
  // A first fit starts the worker, whose memory is not the model's.
  await fitSequenceMemoizer('abc')
  const [before, began] = [process.memoryUsage.rss() / 2 ** 20, cpuSeconds()]
  const ended = {}
  const model = await fitSequenceMemoizer(bytes, {
    warmup: SWEEPS,
    draws: 1,
    seed: 1,
    onProgress({ phase }) {
      ended[phase] = cpuSeconds()
    },
  })
  const figures = {
    pass: ended.reading - began,
    sweep: (ended.warmup - ended.reading) / SWEEPS,
    bytes: (peakMegabytes() - before) * 2 ** 20,
    contexts: model.contextCount,
  }
  console.log(JSON.stringify(figures))
} else {
  printHeader(
    'Symbols',
    'Contexts a symbol',
    'One pass, µs a symbol',
    'A sweep, µs a symbol',
    'Peak bytes a symbol',
  )
  for (const count of [1e6, 3e6, 1e7]) {
    const { pass, sweep, bytes, contexts } = inFreshProcess(count)
    const each = [contexts, 1e6 * pass, 1e6 * sweep].map((total) => (total / count).toFixed(2))
    printRow(count.toLocaleString('en-US'), ...each, (bytes / count).toFixed(0))
  }
}
