// Tokens a second over a default fit: against tomotopy, on one thread and two, and in TypeScript.

import { runtime } from 'collapsar'
import { median, printHeader, printRow, times } from '../support/tables.mjs'
import { corpusOf, scoreModel, timedFit } from './ours.mjs'
import { peerCurve, prepared, runTomotopy } from './peers.mjs'

const SEEDS = [1, 2, 3]
const millions = (rate) => `${(rate / 1e6).toFixed(1)}M`

/** Measured just before ours, since a shared machine's speed drifts. Its start-up is left out. */
function theirRate(data, options) {
  const [early, late] = runTomotopy('train', data, { ...options, stops: [10, 110] }).points
  return (data.tokens * (late.sweeps - early.sweeps)) / (late.seconds - early.seconds)
}

async function ourRate(data, options) {
  return (await timedFit(await corpusOf(data), options)).tokensPerSecond
}

console.log(`Instruction set: ${runtime().simd}\n`)
printHeader(
  'Corpus',
  'Topics',
  'tomotopy',
  'Collapsar',
  'Ratio',
  'Perplexity, theirs and ours',
  'Two threads against one',
  'TypeScript',
)
for (const name of ['kos', 'nips']) {
  const data = prepared(name)
  for (const topics of [20, 100]) {
    const runs = []
    for (const seed of SEEDS) {
      const peer = peerCurve('tomotopy', data, topics, seed).at(-1)
      const theirs = theirRate(data, { topics, seed })
      const { model, tokensPerSecond } = await timedFit(await corpusOf(data), { topics, seed })
      runs.push({
        theirs,
        ours: tokensPerSecond,
        alone: await ourRate(data, { topics, seed, threads: 1 }),
        theirPerplexity: peer.perplexity,
        ourPerplexity: scoreModel(data, model),
      })
    }
    const of = (field) => median(runs.map((run) => run[field]))
    printRow(
      name.toUpperCase(),
      topics,
      millions(of('theirs')),
      millions(of('ours')),
      times(of('ours') / of('theirs')),
      `${of('theirPerplexity').toFixed(0)}, ${of('ourPerplexity').toFixed(0)}`,
      times(of('ours') / of('alone')),
      millions(await ourRate(data, { topics, backend: 'typescript', warmup: 4, draws: 2 })),
    )
  }
}

if (runtime().simd === 'avx512') {
  process.env.COLLAPSAR_SIMD = 'avx2'
  const data = prepared('nips')
  const options = { topics: 100, seed: 1 }
  const ratio = (await ourRate(data, options)) / theirRate(data, { ...options, simd: 'avx2' })
  console.log(`\nBoth held to AVX2, NIPS with 100 topics: ${times(ratio)}`)
}
