// Every method with its defaults, beside gensim and scikit-learn; then two races with a peer.

import { join } from 'node:path'
import { fitLda } from 'collapsar'
import { benchFolder, pythonWith, run } from '../support/peers.mjs'
import { median, printHeader, printRow, times } from '../support/tables.mjs'
import { corpusOf, scoreModel, timedFit } from './ours.mjs'
import { prepared, runTomotopy, score, THREADS } from './peers.mjs'

const TOPICS = 20
const SEED = 1
const PEER_PASSES = 30
const METHODS = [
  { method: 'partially-collapsed' },
  { method: 'collapsed' },
  { method: 'blocked', kernel: 'nested' },
  { method: 'blocked', kernel: 'backward' },
  { method: 'uncollapsed' },
  { method: 'cvb0', kernel: 'serial' },
  { method: 'cvb0', kernel: 'parallel' },
  { method: 'cvb' },
  { method: 'variational' },
  { method: 'variational-em' },
  { method: 'map' },
  { method: 'plsa' },
]
const corpora = ['kos', 'nips'].map(prepared)

async function ours(data, options) {
  const corpus = await corpusOf(data)
  const start = performance.now()
  const model = await fitLda(corpus, { topics: TOPICS, seed: SEED, threads: THREADS, ...options })
  return { seconds: (performance.now() - start) / 1000, perplexity: scoreModel(data, model) }
}

function theirs(tool, data) {
  const out = join(data.folder, `${tool}.f32`)
  const script = join(benchFolder, 'lda/run_variational.py')
  const python = pythonWith('gensim==4.4.0', 'scikit-learn')
  const args = [script, tool, data.folder, TOPICS, SEED, THREADS, PEER_PASSES, out]
  return { ...JSON.parse(run(python, args)), perplexity: score(data, out) }
}

const describe = ({ seconds, perplexity }) => `${seconds.toFixed(1)} s, ${perplexity.toFixed(0)}`

let usual
function printResults(name, results) {
  usual ??= results
  const gap = ({ perplexity }, at) => (100 * (perplexity / usual[at].perplexity - 1)).toFixed(1)
  printRow(name, ...results.flatMap((result, at) => [describe(result), `${gap(result, at)}%`]))
}

printHeader('Method', 'KOS', 'Against the default', 'NIPS', 'Against the default')
for (const how of METHODS) {
  const results = []
  for (const data of corpora) results.push(await ours(data, how))
  printResults(Object.values(how).join(', '), results)
}
const peers = {}
for (const tool of ['gensim', 'scikit-learn']) {
  peers[tool] = corpora.map((data) => theirs(tool, data))
  printResults(tool, peers[tool])
}

console.log()
printHeader('Corpus', 'scikit-learn', 'Our variational Bayes', 'Sweeps', 'Sooner')
for (const [at, data] of corpora.entries()) {
  const goal = peers['scikit-learn'][at]
  for (const sweeps of [20, 30, 45, 70, 100, 150, 250]) {
    const warmup = Math.min(60, Math.round(0.6 * sweeps))
    const result = await ours(data, { method: 'variational', warmup, iterations: sweeps - warmup })
    const isReached = result.perplexity <= goal.perplexity
    if (!isReached && sweeps < 250) continue
    const sooner = isReached ? times(goal.seconds / result.seconds) : 'not reached'
    printRow(data.name.toUpperCase(), describe(goal), describe(result), sweeps, sooner)
    break
  }
}

/** Tokens a second on one thread. Sweeps 10 to 60 count, so neither tool's start-up does. */
async function collapsedRates(data, topics, seed) {
  const [early, late] = runTomotopy('train', data, {
    topics,
    seed,
    threads: 1,
    stops: [10, 60],
  }).points
  const options = { topics, seed, method: 'collapsed', threads: 1, warmup: 5 }
  const short = await timedFit(await corpusOf(data), { ...options, draws: 5 })
  const long = await timedFit(await corpusOf(data), { ...options, draws: 55 })
  const rate = (seconds) => (50 * data.tokens) / seconds
  return { peer: rate(late.seconds - early.seconds), own: rate(long.seconds - short.seconds) }
}

console.log()
printHeader('Corpus', 'Topics', 'tomotopy', 'Our collapsed sampler', 'Ratio')
for (const data of corpora) {
  for (const topics of [20, 100]) {
    const runs = []
    for (const seed of [1, 2, 3]) runs.push(await collapsedRates(data, topics, seed))
    const [peer, own] = ['peer', 'own'].map((tool) => median(runs.map((rates) => rates[tool])))
    const millions = [peer, own].map((rate) => `${(rate / 1e6).toFixed(1)}M`)
    printRow(data.name.toUpperCase(), topics, ...millions, times(own / peer))
  }
}
