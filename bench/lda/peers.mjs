// The corpora, the outside scorer, and tomotopy and MALLET under the same protocol.

import { existsSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import {
  benchFolder,
  cacheFolder,
  classPathWith,
  dataFolder,
  isRemembered,
  pythonWith,
  remembered,
  run,
} from '../support/peers.mjs'

export const THREADS = 2
const STOPS = [50, 100, 200, 500]

const script = (name) => join(benchFolder, 'lda', name)
const python = () => pythonWith('numpy', 'tomotopy==0.14.0')

/** Splits a corpus once, and gives its folder and sizes. */
export function prepared(name) {
  const folder = join(cacheFolder, name)
  const sizes = join(folder, 'sizes.json')
  if (!existsSync(sizes)) {
    run(python(), [script('protocol.py'), 'prepare', name, join(dataFolder, 'data/topics'), folder])
  }
  return { name, folder, ...JSON.parse(readFileSync(sizes, 'utf8')) }
}

/** Held-out perplexity of a file of topics, with the tool's own mixtures if they are given. */
export function score({ folder }, topicsFile, mixturesFile) {
  const command = mixturesFile ? 'score-mixtures' : 'score'
  const files = mixturesFile ? [topicsFile, mixturesFile] : [topicsFile]
  const perplexity = Number(run(python(), [script('protocol.py'), command, folder, ...files]))
  for (const file of files) rmSync(file)
  return perplexity
}

export function runTomotopy(mode, data, { topics, seed, stops, simd, threads = THREADS }) {
  const args = [script('run_tomotopy.py'), mode, data.folder, topics, seed, threads, stops]
  return JSON.parse(run(python(), args, simd ? { TOMOTOPY_ISA: simd } : {}))
}

function runMallet(data, { topics, seed, stops }) {
  const classPath = classPathWith('cc.mallet:mallet:2.0.8', 'net.sf.trove4j:trove4j:2.0.2')
  const args = [script('RunMallet.java'), data.folder, topics, seed, THREADS, stops]
  return JSON.parse(run('java', ['-Xmx8g', '-cp', classPath, ...args]))
}

const TRAINERS = { tomotopy: (...args) => runTomotopy('train', ...args), mallet: runMallet }

const runName = (tool, data, topics, seed) => `${tool}-${data.name}-${topics}-${seed}`

export function hasPeerCurve(...which) {
  return isRemembered(runName(...which))
}

/** A peer's seconds and perplexity at each of several numbers of sweeps, up to 500. */
export function peerCurve(tool, data, topics, seed) {
  return remembered(runName(tool, data, topics, seed), () =>
    TRAINERS[tool](data, { topics, seed, stops: STOPS }).points.map((point) => ({
      ...point,
      perplexity: score(data, join(data.folder, `${tool}-${point.sweeps}.f32`)),
    })),
  )
}
