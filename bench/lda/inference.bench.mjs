// inferMany against tomotopy's inference, each on its own model of 100 topics.

import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { remembered } from '../support/peers.mjs'
import { median, printHeader, printRow, times } from '../support/tables.mjs'
import { corpusOf, documentsOf, timedFit, writeTopics } from './ours.mjs'
import { prepared, runTomotopy, score, THREADS } from './peers.mjs'

const TOPICS = 100
const ITERATIONS = [5, 10, 20, 50, 100, 200]

async function measureOurs(data) {
  const { model } = await timedFit(await corpusOf(data), { topics: TOPICS, seed: 1 })
  const documents = documentsOf(data, 'observed.txt')
  const timings = []
  let inferred
  for (let run = 0; run < 5; run++) {
    const start = performance.now()
    inferred = await model.inferMany(documents, { threads: THREADS })
    timings.push((performance.now() - start) / 1000)
  }
  const mixtures = join(data.folder, 'mixtures.f64')
  writeFileSync(mixtures, Float64Array.from(inferred.flatMap(({ topics }) => [...topics])))
  return { seconds: median(timings), perplexity: score(data, writeTopics(data, model), mixtures) }
}

const cell = ({ seconds, perplexity }) =>
  `${(1000 * seconds).toFixed(0)} ms, ${perplexity.toFixed(0)}`

printHeader('Corpus', 'Collapsar', "tomotopy's nearest", 'Its iterations', 'Ratio')
for (const name of ['kos', 'nips']) {
  const data = prepared(name)
  const { points } = remembered(`tomotopy-infer-${name}`, () =>
    runTomotopy('infer', data, { topics: TOPICS, seed: 1, stops: ITERATIONS }),
  )
  const ours = await measureOurs(data)
  // Where it never reaches ours, it is charged only for coming within 0.5% of its own best.
  const best = Math.min(...points.map(({ perplexity }) => perplexity))
  const theirs = points.find(
    ({ perplexity }) => perplexity <= 1.005 * Math.max(best, ours.perplexity),
  )
  printRow(
    name.toUpperCase(),
    cell(ours),
    cell(theirs),
    theirs.sweeps,
    times(theirs.seconds / ours.seconds),
  )
}
