// The infinite-word model beside k-means with LDA, on the 25 patches of 4 × 4 pixels in each digit.
// Every fourth image is held out, and all the topics go to one kind of classifier.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import {
  createCorpus,
  createVectorCorpus,
  fitLda,
  fitTopicClassifier,
  fitVectorTopics,
} from 'collapsar'
import { runPeer } from '../supervised/peers.mjs'
import { dataFolder } from '../support/peers.mjs'
import { mean, percent, printHeader, printRow } from '../support/tables.mjs'
import { timed } from '../support/timing.mjs'

const TOPICS = 25
const SEEDS = [1, 2, 3]

function patchesOf(pixels) {
  const patch = (top, left) =>
    [0, 1, 2, 3].flatMap((row) => pixels.slice(8 * (top + row) + left, 8 * (top + row) + left + 4))
  return Array.from({ length: 25 }, (_, at) => patch(Math.floor(at / 5), at % 5))
}

const lines = readFileSync(join(dataFolder, 'data/vectors/optdigits.csv'), 'utf8')
  .trim()
  .split('\n')
const images = lines.slice(1).map((line) => {
  const [label, ...pixels] = line.split(',').map(Number)
  return { label, vectors: patchesOf(pixels) }
})
const [train, test] = [false, true].map((isTest) =>
  images.filter((_, at) => (at % 4 === 3) === isTest),
)
const labelsOf = (part) => part.map(({ label }) => label)
const corpus = await createVectorCorpus(train)

async function decoupled(model, trainInput, testInput, seed) {
  const classifier = await fitTopicClassifier(
    await model.topicFeatures(trainInput),
    labelsOf(train),
    { seed },
  )
  return (await classifier.evaluate(await model.topicFeatures(testInput), labelsOf(test))).accuracy
}

async function infiniteWord(seed, options) {
  const { result: model, seconds } = await timed(() =>
    fitVectorTopics(corpus, { topics: TOPICS, seed, ...options }),
  )
  const accuracy = options.alpha
    ? (await model.evaluate(test)).accuracy
    : await decoupled(model, corpus, test, seed)
  return { clusters: model.clusterCount, seconds, accuracy }
}

async function kMeansWithLda(seed, clusters) {
  const vectorsOf = (part) => part.map(({ vectors }) => vectors)
  const found = runPeer('kmeans', {
    train: vectorsOf(train),
    test: vectorsOf(test),
    clusters,
    seed,
  })
  const [trainWords, testWords] = [found.train, found.test].map((part) =>
    part.map((words) => words.map(String)),
  )
  const { result: model, seconds } = await timed(async () =>
    fitLda(await createCorpus(trainWords), { topics: TOPICS, seed }),
  )
  return {
    clusters,
    seconds: found.seconds + seconds,
    accuracy: await decoupled(model, trainWords, testWords, seed),
  }
}

const TRIALS = [
  ['Infinite-word, variational', (seed) => infiniteWord(seed, {})],
  ['Infinite-word, stochastic', (seed) => infiniteWord(seed, { method: 'stochastic' })],
  ['Infinite-word, its own classifier', (seed) => infiniteWord(seed, { alpha: 'by-class' })],
  ...[50, 200, 800].map((clusters) => ['k-means and LDA', (seed) => kMeansWithLda(seed, clusters)]),
]

printHeader('Method', 'Clusters', 'Accuracy', 'Fit')
for (const [name, trial] of TRIALS) {
  const runs = []
  for (const seed of SEEDS) runs.push(await trial(seed))
  const of = (field) => mean(runs.map((run) => run[field]))
  printRow(
    name,
    of('clusters').toFixed(0),
    percent(of('accuracy')),
    `${of('seconds').toFixed(1)} s`,
  )
}
