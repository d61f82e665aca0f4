// How late the event loop runs while fits do, and how soon an abort takes effect.

import { monitorEventLoopDelay } from 'node:perf_hooks'
import { setTimeout } from 'node:timers/promises'
import * as collapsar from 'collapsar'
import { CASES, DATA } from '../../test/support/kinds.js'
import { documentsOf } from '../lda/ours.mjs'
import { prepared } from '../lda/peers.mjs'
import { printHeader, printRow } from '../support/tables.mjs'

const { createCorpus, fitLda } = collapsar
const range = (count) => Array.from({ length: count }, (_, at) => at)

async function reportDelay(name, work) {
  const delays = monitorEventLoopDelay({ resolution: 1 })
  const start = performance.now()
  delays.enable()
  // The monitor counts from its first tick, and would miss a stall at either end.
  await setTimeout(5)
  await work()
  await setTimeout(5)
  delays.disable()
  const inMs = (nanoseconds) => `${(nanoseconds / 1e6).toFixed(1)} ms`
  printRow(
    name,
    `${((performance.now() - start) / 1000).toFixed(1)} s`,
    inMs(delays.percentile(99)),
    inMs(delays.max),
  )
}

const words = documentsOf(prepared('kos'), 'train.txt')
const labelled = words.map((tokens, at) => ({ tokens, label: `class ${at % 3}` }))
const kos = await createCorpus(labelled)
const eightFits = () => Promise.all(range(8).map((seed) => fitLda(kos, { topics: 20, seed })))

function* shortDocuments() {
  for (let at = 0; at < 1e6; at++) {
    const source = words[at % words.length]
    yield range(20).map((token) => source[(at + 7 * token) % source.length])
  }
}

printHeader('Work', 'Takes', 'Delay, 99th percentile', 'Longest delay')
await reportDelay('Eight fits, two at a time as the budget allows', eightFits)
process.env.COLLAPSAR_THREADS = '8'
await reportDelay('Eight fits at once, on a budget of eight threads', eightFits)
delete process.env.COLLAPSAR_THREADS
let million
await reportDelay('Making a corpus of a million documents', async () => {
  million = await createCorpus(shortDocuments())
})
await reportDelay('Fitting it, from call to resolution', () =>
  fitLda(million, { seed: 1, warmup: 40, draws: 20 }),
)
million = undefined

const repeated = (items, times) => range(times).flatMap(() => items)
const rows = repeated(DATA.rows, 100).map((row, step) => ({
  ...row,
  step,
  plot: `p${step % 300}`,
  energy: 1 + step / 100,
}))
const LARGE = {
  documents: labelled,
  rows,
  bags: repeated(DATA.bags, 500),
  features: repeated(DATA.features, 2000),
  sequences: repeated(DATA.sequences, 5000),
}

/** Milliseconds from an abort to the rejection, if the fit was still running. */
async function abortDelay({ train, data, options }, backend, after) {
  const controller = new AbortController()
  let onProgress
  const started = new Promise((resolve) => (onProgress = resolve))
  const longer = {
    ...(options.warmup && { warmup: 1e5 }),
    ...(options.iterations && { iterations: 1e5 }),
  }
  const more = { ...longer, ...(options.topics === 3 && data === 'documents' && { topics: 50 }) }
  const ended = train(
    { ...more, backend, onProgress, signal: controller.signal },
    LARGE[data],
  ).then(
    () => undefined,
    (error) => {
      if (error !== controller.signal.reason) throw error
      return performance.now()
    },
  )
  await Promise.race([started, ended])
  await setTimeout(after)
  const abortedAt = performance.now()
  controller.abort()
  return (await ended) - abortedAt
}

console.log()
printHeader('Backend', 'Aborts', 'Median', 'Longest', 'In')
for (const backend of ['native', 'typescript']) {
  const trials = []
  for (const each of CASES) {
    for (const after of [30, 400])
      trials.push({ name: each.name, delay: await abortDelay(each, backend, after) })
  }
  const sorted = trials.filter(({ delay }) => delay >= 0).sort((a, b) => a.delay - b.delay)
  const [middle, longest] = [sorted[sorted.length >> 1], sorted.at(-1)]
  printRow(
    backend,
    sorted.length,
    `${middle.delay.toFixed(0)} ms`,
    `${longest.delay.toFixed(0)} ms`,
    longest.name,
  )
  if (process.argv.includes('--all')) console.log(sorted.slice(-8))
}
