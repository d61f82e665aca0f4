// The HDP against tomotopy's, by held-out perplexity and time.
// --corpora=kos,nips sets the corpora (default: kos). tomotopy's runs are kept; --fresh repeats them.

import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { fitHdp } from 'collapsar'
import { corpusOf, writeTopics } from '../lda/ours.mjs'
import { prepared, THREADS } from '../lda/peers.mjs'
import { benchFolder, pythonWith, remembered, run } from '../support/peers.mjs'
import { printHeader, printRow } from '../support/tables.mjs'

const STOPS = [100, 300]
// Its defaults find few topics, so it also gets our start and the means of our priors.
const PEER_OPTIONS = {
  'its defaults': () => ({}),
  'our start and priors': ({ startTopics }) => ({ initial_k: startTopics, alpha: 2, gamma: 10 }),
}
const OUR_OPTIONS = {
  'a fifth of the sweeps': { warmup: 40, draws: 10 },
  'its defaults': {},
  '2 shards': { shards: 2 },
}

const { values: flags } = parseArgs({ strict: false })
const python = (script, ...args) =>
  JSON.parse(
    run(pythonWith('numpy', 'tomotopy==0.14.0'), [join(benchFolder, 'hdp', script), ...args]),
  )

async function ours(data, options) {
  const corpus = await corpusOf(data)
  const start = performance.now()
  const model = await fitHdp(corpus, { seed: 1, threads: THREADS, ...options })
  const seconds = (performance.now() - start) / 1000
  const file = writeTopics(data, model)
  const perplexity = python('scorer.py', data.folder, file, `[${model.topicShares()}]`)
  rmSync(file)
  const { settings } = model
  const sweeps = settings.warmup + settings.draws
  return { settings, sweeps, seconds, topics: model.topicCount, perplexity }
}

printHeader('Corpus', 'Fit', 'Sweeps', 'Seconds', 'Topics', 'Perplexity')
for (const name of (flags.corpora ?? 'kos').split(',')) {
  const data = prepared(name)
  const show = (fit, { sweeps, seconds, topics, perplexity }) =>
    printRow(name.toUpperCase(), fit, sweeps, seconds.toFixed(1), topics, perplexity.toFixed(0))
  let settings
  for (const [title, options] of Object.entries(OUR_OPTIONS)) {
    const result = await ours(data, options)
    settings = result.settings
    show(`\`fitHdp\`, ${title}`, result)
  }
  for (const [at, [title, optionsFor]] of Object.entries(PEER_OPTIONS).entries()) {
    const options = JSON.stringify(optionsFor(settings))
    const points = remembered(`tomotopy-hdp-${name}-${at}`, () =>
      python('run_tomotopy.py', data.folder, 1, THREADS, STOPS, options),
    )
    for (const point of points) show(`tomotopy, ${title}`, point)
  }
}
