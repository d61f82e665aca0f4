// Time and peak memory on generated corpora, each in a process of its own.

import { fileURLToPath } from 'node:url'
import { createCorpus, fitLda } from 'collapsar'
import { seededUniform } from '../../test/support/statistics.js'
import { run } from '../support/peers.mjs'
import { printHeader, printRow } from '../support/tables.mjs'

const WORDS = Array.from({ length: 20_000 }, (_, word) => `w${word}`)
const TOPICS = 100
// Padded weights, the sums of the warm-up and of the draws, and the averages.
const TABLE_BYTES = WORDS.length * (112 * 4 + TOPICS * (8 + 8 + 4))

/** Each document draws on three of 100 themes, and each theme has skewed words of its own. */
function* generated(documents, length) {
  const uniform = seededUniform(1)
  for (let document = 0; document < documents; document++) {
    const themes = [0, 1, 2].map(() => Math.floor(uniform() * TOPICS))
    const tokens = []
    for (let at = 0; at < length; at++) {
      const skewed = uniform()
      tokens.push(WORDS[(200 * themes[at % 3] + Math.floor(4000 * skewed * skewed)) % WORDS.length])
    }
    yield tokens
  }
}

async function measure(documents, length) {
  const corpus = await createCorpus(generated(documents, length), { excerpts: false })
  const start = performance.now()
  await fitLda(corpus, { topics: TOPICS, seed: 1, warmup: 8, draws: 2, threads: 2 })
  return {
    seconds: (performance.now() - start) / 1000,
    bytes: process.resourceUsage().maxRSS * 1024,
  }
}

if (process.argv[2] === 'measure') {
  console.log(JSON.stringify(await measure(...process.argv.slice(3).map(Number))))
} else {
  printHeader(
    'Documents',
    'Tokens in each',
    'Fit of 10 sweeps',
    'Peak memory',
    'Bytes a token, less the tables',
  )
  for (const sizes of [
    [40_000, 250],
    [400_000, 250],
    [1, 10_000_000],
    [1_000_000, 3],
  ]) {
    const printed = run(process.execPath, [fileURLToPath(import.meta.url), 'measure', ...sizes])
    const { seconds, bytes } = JSON.parse(printed)
    printRow(
      ...sizes.map((size) => size.toLocaleString('en-US')),
      `${seconds.toFixed(2)} s`,
      `${(bytes / 1e6).toFixed(0)} MB`,
      ((bytes - TABLE_BYTES) / (sizes[0] * sizes[1])).toFixed(1),
    )
  }
}
