// The tree samplers' time for each token, on KOS, with 100 nodes of words that start alike.

import { join } from 'node:path'
import { fitLda, readCorpus } from 'collapsar'
import { dataFolder } from '../support/peers.mjs'
import { median, printHeader, printRow, times } from '../support/tables.mjs'
import { timedSweeps } from '../support/timing.mjs'

const SEEDS = [1, 2, 3]
const SAMPLERS = [
  { kernel: 'naive' },
  { kernel: 'bucket', sorting: false },
  { kernel: 'refined', sorting: false },
  { kernel: 'refined', sorting: true },
]

const corpus = await readCorpus(join(dataFolder, 'data/topics/docword.kos.txt.gz'))
const families = new Map()
for (const word of corpus.vocabulary.filter(({ length }) => length >= 5)) {
  families.set(word.slice(0, 5), [...(families.get(word.slice(0, 5)) ?? []), word])
}
const must = [...families.values()].filter(({ length }) => length > 1).slice(0, 100)

printHeader('Topics', 'Naive', 'Buckets', 'Refined', 'Refined and sorted', 'Against naive')
for (const topics of [100, 500]) {
  const runs = SAMPLERS.map(() => [])
  for (const seed of SEEDS) {
    for (const [at, how] of SAMPLERS.entries()) {
      const options = { topics, links: { must }, seed, threads: 1, warmup: 40, draws: 1, ...how }
      const { seconds } = await timedSweeps('warmup', (onProgress) =>
        fitLda(corpus, { ...options, onProgress }),
      )
      runs[at].push((1e9 * seconds) / corpus.tokenCount)
    }
  }
  const costs = runs.map(median)
  printRow(topics, ...costs.map((cost) => `${cost.toFixed(0)} ns`), times(costs[0] / costs.at(-1)))
}
