// One pass over shuffled Newsgroups, against a batch fit and gensim's online LDA.
// --topics=20,100 sets the numbers of topics, and --all-methods adds the other methods' rows.

import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { createTopicStream } from 'collapsar'
import { seededUniform } from '../../test/support/statistics.js'
import { corpusOf, documentsOf, scoreModel, timedFit } from '../lda/ours.mjs'
import { prepared, score, THREADS } from '../lda/peers.mjs'
import { benchFolder, pythonWith, run } from '../support/peers.mjs'
import { printHeader, printRow, times } from '../support/tables.mjs'

const OTHER_METHODS = [
  'gibbs-em++',
  'variational-em',
  'variational-em++',
  'o-lda',
  'incremental-gibbs',
]
// gensim's default, and a smaller one that gives it more steps.
const CHUNK_SIZES = [2000, 500]

const { values: flags } = parseArgs({ strict: false })
const data = prepared('newsgroups')
const uniform = seededUniform(1)
const documents = documentsOf(data, 'train.txt')
  .map((tokens) => ({ tokens, place: uniform() }))
  .sort((a, b) => a.place - b.place)
  .map(({ tokens }) => tokens)
const shuffledFile = join(data.folder, 'shuffled.txt')
writeFileSync(shuffledFile, documents.map((tokens) => `${tokens.join(' ')}\n`).join(''))

async function streamed(method, topics) {
  const start = performance.now()
  const stream = await createTopicStream({ method, topics, seed: 1, threads: THREADS })
  await stream.add(documents)
  const model = await stream.snapshot()
  return { seconds: (performance.now() - start) / 1000, perplexity: scoreModel(data, model) }
}

function gensim(topics, chunkSize) {
  const out = join(data.folder, 'gensim.f32')
  const script = join(benchFolder, 'streams', 'run_gensim.py')
  const args = [script, data.folder, shuffledFile, topics, 1, chunkSize, out]
  const { seconds } = JSON.parse(run(pythonWith('gensim==4.4.0'), args))
  return { seconds, perplexity: score(data, out) }
}

printHeader(
  'Topics',
  'Method',
  'Seconds',
  "Against the default's",
  'Perplexity',
  'Above the batch fit',
)
for (const topics of (flags.topics ?? '20,100').split(',').map(Number)) {
  const { model, seconds } = await timedFit(await corpusOf(data), { topics, seed: 1 })
  const batch = { seconds, perplexity: scoreModel(data, model) }
  const usual = await streamed('gibbs-em', topics)
  const show = (name, result) =>
    printRow(
      topics,
      name,
      result.seconds.toFixed(2),
      times(result.seconds / usual.seconds),
      result.perplexity.toFixed(0),
      `${(100 * (result.perplexity / batch.perplexity - 1)).toFixed(1)}%`,
    )
  show('`fitLda`, 300 sweeps', batch)
  show("`'gibbs-em'`", usual)
  for (const size of CHUNK_SIZES) show(`gensim, chunks of ${size}`, gensim(topics, size))
  for (const method of flags['all-methods'] ? OTHER_METHODS : []) {
    show(`\`'${method}'\``, await streamed(method, topics))
  }
}
