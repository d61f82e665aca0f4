// Time to the peers' held-out perplexity. It also draws docs/lda-perplexity.svg.
// --seeds=N runs N seeds (default: 3), and --large-seeds=N sets that for 1,000 topics alone.
// --kept-only starts no peer, and uses whichever of their runs are in the cache.

import { writeFileSync } from 'node:fs'
import { parseArgs } from 'node:util'
import { mean, printHeader, printRow, times } from '../support/tables.mjs'
import { drawCurves } from './chart.mjs'
import { corpusOf, scoreModel, timedFit } from './ours.mjs'
import { hasPeerCurve, peerCurve, prepared } from './peers.mjs'

const CORPORA = { kos: 'KOS', nips: 'NIPS', newsgroups: 'Newsgroups' }
const WARMUPS = [20, 32, 48, 72, 112, 168, 256, 384, 576]
const WITHIN = 1.005

const { values: flags } = parseArgs({ strict: false })

function meanPoint(points) {
  return {
    seeds: points.length,
    seconds: mean(points.map(({ seconds }) => seconds)),
    perplexity: mean(points.map(({ perplexity }) => perplexity)),
  }
}

function meanPeerCurve(tool, data, topics, seeds) {
  const curves = seeds
    .filter((seed) => !flags['kept-only'] || hasPeerCurve(tool, data, topics, seed))
    .map((seed) => peerCurve(tool, data, topics, seed))
  return (curves[0] ?? []).map((_, at) => meanPoint(curves.map((curve) => curve[at])))
}

/** Ever longer fits, each from the start, until their mean over the seeds reaches the goal. */
async function ourCurve(data, topics, seeds, goal) {
  const curve = []
  for (const warmup of WARMUPS) {
    const points = []
    for (const seed of seeds) {
      const options = { topics, seed, warmup, draws: warmup / 4 }
      const { model, seconds } = await timedFit(await corpusOf(data), options)
      points.push({ seconds, perplexity: scoreModel(data, model) })
    }
    curve.push({ ...meanPoint(points), sweeps: warmup + warmup / 4 })
    if (curve.at(-1).perplexity <= goal) break
  }
  return curve
}

function cell(curve) {
  const end = curve.at(-1)
  return end
    ? `${end.seconds.toFixed(1)} s, ${end.perplexity.toFixed(0)} (${end.seeds})`
    : 'not run'
}

const panels = []
printHeader('Corpus', 'Topics', 'tomotopy', 'MALLET', 'Collapsar', 'Sweeps', 'Sooner')
for (const topics of [20, 100, 1000]) {
  const seedCount = Number((topics === 1000 && flags['large-seeds']) || flags.seeds || 3)
  const seeds = Array.from({ length: seedCount }, (_, at) => at + 1)
  for (const [name, title] of Object.entries(CORPORA)) {
    const data = prepared(name)
    const peers = ['tomotopy', 'mallet'].map((tool) => meanPeerCurve(tool, data, topics, seeds))
    const ends = peers.flatMap((curve) => curve.slice(-1))
    if (ends.length === 0) continue
    // The better peer's perplexity against the faster peer's time, even where those are two peers.
    const goal = WITHIN * Math.min(...ends.map(({ perplexity }) => perplexity))
    const peerSeconds = Math.min(...ends.map(({ seconds }) => seconds))
    const ours = await ourCurve(data, topics, seeds, goal)
    const end = ours.at(-1)
    const sooner = end.perplexity <= goal ? times(peerSeconds / end.seconds) : 'not reached'
    printRow(title, topics, ...[...peers, ours].map(cell), end.sweeps, sooner)
    const curves = { Collapsar: ours, tomotopy: peers[0], MALLET: peers[1] }
    panels.push({ title: `${title}, ${topics.toLocaleString('en-US')} topics`, goal, curves })
  }
}
writeFileSync(new URL('../../docs/lda-perplexity.svg', import.meta.url), drawCurves(panels))
