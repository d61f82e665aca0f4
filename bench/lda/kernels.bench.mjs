// Each kernel by number of topics, on one thread: the token loop alone, and the whole fit.

import { contentsOf } from '../../dist/data/corpus.js'
import { ldaSampler } from '../../dist/topics/lda/sampling/sampler.js'
import { fasterKernel, TOKEN_KERNELS } from '../../dist/topics/token-kernels.js'
import { nativeKernels, runTask } from '../../test/support/kernels.js'
import { printHeader, printRow, times } from '../support/tables.mjs'
import { corpusOf, FIXED_PRIORS } from './ours.mjs'
import { prepared } from './peers.mjs'

/** Nanoseconds a token in a sweep. */
function measure({ documents, wordCounts }, { topics, kernel, warmup, draws }) {
  const kernels = nativeKernels()
  let inLoop = 0
  for (const name of ['denseTokens', 'sparseWarmup', 'sparseTokens', 'lightTokens']) {
    const loop = kernels[name]
    kernels[name] = (...args) => {
      inLoop -= performance.now()
      loop(...args)
      inLoop += performance.now()
    }
  }
  const settings = { topics, kernel, warmup, draws, seed: 1, ...FIXED_PRIORS }
  const start = performance.now()
  runTask(ldaSampler, { problem: { documents, wordCounts, settings }, chain: 0 }, { kernels })
  const perToken = 1e6 / (documents.tokens.length * (warmup + draws))
  return { loop: inLoop * perToken, whole: (performance.now() - start) * perToken }
}

const dataOf = async (name) => contentsOf('bench', await corpusOf(prepared(name))).data
const cut = (data, length) => {
  const { tokens } = data.documents
  const starts = Uint32Array.from({ length: Math.ceil(tokens.length / length) + 1 }, (_, at) =>
    Math.min(at * length, tokens.length),
  )
  return { ...data, documents: { starts, tokens } }
}
const [kos, nips] = [await dataOf('kos'), await dataOf('nips')]
const corpora = { 'KOS, cut every 12 tokens': cut(kos, 12), KOS: kos, NIPS: nips }
const cell = ({ loop, whole }) => `${whole.toFixed(0)} (${loop.toFixed(0)})`

console.log('Nanoseconds a token a sweep, with the token loop alone in brackets\n')
printHeader('Corpus', 'Topics', ...TOKEN_KERNELS, 'Default')
for (const [name, data] of Object.entries(corpora)) {
  for (const topics of [250, 500, 1000]) {
    const costs = TOKEN_KERNELS.map((kernel) =>
      measure(data, { topics, kernel, warmup: 8, draws: 4 }),
    )
    printRow(name, topics, ...costs.map(cell), fasterKernel(data.documents, topics))
  }
}

console.log("\nThe light kernel's exact sweeps on NIPS\n")
const [fewer, more] = [1000, 10_000].map((topics) =>
  measure(nips, { topics, kernel: 'light', warmup: 0, draws: 12 }),
)
printHeader('1,000 topics', '10,000 topics', 'Ratio of the token loops')
printRow(cell(fewer), cell(more), times(more.loop / fewer.loop))
