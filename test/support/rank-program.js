// What each rank runs in test/shards/mpi.test.js, in a folder of inputs. It writes what it found
// to ranks-N-RANK.json. With the argument "alone" it does the same in one process, without MPI.

import { createHash } from 'node:crypto'
import { copyFileSync, writeFileSync } from 'node:fs'
import { createCorpus, fitDualTopics, fitHdp, fitLda, mpiWorld, readCorpus } from 'collapsar'

const mpi = process.argv[2] !== 'alone'
const { rank, ranks } = mpi ? mpiWorld() : { rank: 0, ranks: 0 }
const BRIEF = { seed: 1, warmup: 10, draws: 2 }

const FITS = {
  dense: [fitLda, { topics: 5 }],
  sparse: [fitLda, { topics: 300, kernel: 'sparse' }],
  light: [fitLda, { topics: 40, kernel: 'light', beta: 'asymmetric' }],
  'ad-lda': [fitLda, { topics: 5, method: 'ad-lda', shards: 4 }],
  'hd-lda': [fitLda, { topics: 5, method: 'hd-lda' }],
  'ad-hdp': [fitHdp, { shards: 5 }],
  'ad-hdp by id': [fitHdp, { shards: 'label', merge: 'id' }],
}

function digestOf(model) {
  const { vocabulary, settings, warnings, trace, documentCount, tokenCount, shards } = model
  const topics = Array.from({ length: model.topicCount }, (_, topic) => [
    ...model.topicWords(topic),
  ])
  const numbers = JSON.stringify([vocabulary, topics, [...model.alpha], model.beta, trace, shards])
  const hash = createHash('sha256').update(numbers).digest('hex')
  return { hash, settings, warnings, documentCount, tokenCount }
}

const refusalOf = (attempt) =>
  attempt.then(
    () => 'no error',
    ({ code, message }) => `${code}: ${message}`,
  )

const corpus = await readCorpus('whole.jsonl', { mpi, stem: true })
const found = { ownDocuments: corpus.documentCount, fits: {}, resumed: {} }
for (const [name, [fitWith, options]] of Object.entries(FITS)) {
  found.fits[name] = digestOf(await fitWith(corpus, { ...BRIEF, ...options }))
}

// Each run takes up the checkpoint that the run with one rank fewer left, and leaves its own.
for (const name of ['dense', 'hd-lda', 'ad-hdp']) {
  const [fitWith, options] = FITS[name]
  const fitTo = (draws, path) =>
    fitWith(corpus, { ...BRIEF, ...options, draws, checkpoint: { path } })
  await fitTo(1, `${name}-${ranks}`)
  if (!mpi) continue
  if (rank === 0) copyFileSync(`${name}-${ranks - 1}`, `${name}-resumed`)
  found.resumed[name] = digestOf(await fitTo(BRIEF.draws, `${name}-resumed`))
}

const byFile = await readCorpus('parts', { mpi, stem: true })
const byFileModel = await fitLda(byFile, { ...BRIEF, ...FITS.dense[1] })
found.byFile = digestOf(byFileModel)
found.mixtures = (await byFileModel.inferMany(byFile)).map(({ topics }) => topics[0])

if (mpi) {
  const isLast = rank === ranks - 1
  const onLast = await createCorpus(isLast ? [['a', 'b'], ['b']] : [], { mpi })
  const unseeded = await fitLda(onLast, { warmup: 2, draws: 1 })
  found.unseeded = digestOf(unseeded)
  const stopping = { ...BRIEF, draws: 1e6, signal: isLast ? AbortSignal.timeout(20) : undefined }
  found.refusals = {
    document: await refusalOf(createCorpus(isLast ? ['fine', 7] : ['fine'], { mpi })),
    file: await refusalOf(readCorpus(['whole.jsonl', 'whole.jsonl', 'broken.jsonl'], { mpi })),
    options: await refusalOf(fitLda(corpus, { ...BRIEF, topics: 2 + rank })),
    method: await refusalOf(fitLda(corpus, { method: 'cvb0' })),
    family: await refusalOf(fitDualTopics(corpus)),
    abort: await refusalOf(fitLda(corpus, stopping)),
  }
}
writeFileSync(`ranks-${ranks}-${rank}.json`, JSON.stringify(found))
