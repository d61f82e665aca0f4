// Test accuracy with default settings, as the mean of five seeds, and a race with tomotopy.

import { fitLda, fitSupervisedLda } from 'collapsar'
import { mean, percent, printHeader, printRow, times } from '../support/tables.mjs'
import { timed } from '../support/timing.mjs'
import { bbc, newsgroups } from './corpora.mjs'
import { runPeer } from './peers.mjs'

const SEEDS = [1, 2, 3, 4, 5]
const THREADS = 2

async function overSeeds(trial) {
  const runs = []
  for (const seed of SEEDS) runs.push(await trial(seed))
  const of = (field) => mean(runs.map((run) => run[field]))
  return { topics: runs[0].topics, seconds: of('seconds'), accuracy: of('accuracy') }
}

async function supervised({ train, test }, options) {
  const { result: model, seconds } = await timed(() =>
    fitSupervisedLda(train, { threads: THREADS, ...options }),
  )
  return { topics: model.topicCount, seconds, accuracy: (await model.evaluate(test)).accuracy }
}

const documentsIn = (corpus) =>
  Array.from({ length: corpus.documentCount }, (_, at) => corpus.document(at))

async function ldaWithLinear({ train, test }, topics, seed) {
  const { result: model, seconds } = await timed(() =>
    fitLda(train, { topics, seed, threads: THREADS }),
  )
  const part = async (corpus) => ({
    features: await model.topicFeatures(corpus),
    labels: documentsIn(corpus).map(({ label }) => label),
  })
  return {
    topics,
    seconds,
    accuracy: runPeer('linear', { train: await part(train), test: await part(test) }),
  }
}

const report = (task, method, { topics, seconds, accuracy }) =>
  printRow(task, method, topics, percent(accuracy), `${seconds.toFixed(1)} s`)

const religion = await newsgroups('alt.atheism', 'talk.religion.misc')
const folds = await Promise.all(SEEDS.map((seed) => bbc(seed - 1)))
const all = await newsgroups()

printHeader('Task', 'Method', 'Topics', 'Accuracy', 'Fit')
const usual = await overSeeds((seed) => supervised(religion, { seed }))
report('Atheism against religion', 'MedLDA', usual)
for (const [name, method] of Object.entries({
  MedLDA: 'medlda',
  'Class priors, CVB0': 'cvb0',
  'Class priors, MAP': 'map',
})) {
  report('BBC', name, await overSeeds((seed) => supervised(folds[seed - 1], { seed, method })))
}
const joint = await overSeeds((seed) => supervised(all, { seed }))
report('20 newsgroups', 'MedLDA', joint)
report(
  '20 newsgroups',
  'LDA and a linear SVM',
  await overSeeds((seed) => ldaWithLinear(all, joint.topics, seed)),
)

/** tomotopy gets the tokens that our pruning leaves, and is timed only until it is near its best. */
async function tomotopyGoal() {
  const kept = new Set((await fitSupervisedLda(religion.train, { warmup: 0, draws: 1 })).vocabulary)
  const part = (corpus) => ({
    tokens: documentsIn(corpus).map(({ tokens }) => tokens.filter((word) => kept.has(word))),
    labels: documentsIn(corpus).map(({ label }) => Number(label === 'alt.atheism')),
  })
  const given = {
    train: part(religion.train),
    test: part(religion.test),
    topics: usual.topics,
    threads: THREADS,
  }
  const curves = SEEDS.map((seed) =>
    runPeer('slda', { ...given, seed, stops: [10, 25, 50, 100, 200, 400] }),
  )
  const points = curves[0].map(({ sweeps }, at) => ({
    sweeps,
    seconds: mean(curves.map((curve) => curve[at].seconds)),
    accuracy: mean(curves.map((curve) => curve[at].accuracy)),
  }))
  const best = Math.max(...points.map(({ accuracy }) => accuracy))
  return points.find(({ accuracy }) => accuracy >= best - 0.005)
}

const goal = await tomotopyGoal()
const cell = ({ seconds, accuracy, sweeps }) =>
  `${seconds.toFixed(2)} s, ${percent(accuracy)}, ${sweeps} sweeps`
console.log()
printHeader('tomotopy', 'Collapsar', 'Sooner')
for (const half of [2, 3, 5, 10, 20]) {
  const ours = await overSeeds((seed) => supervised(religion, { seed, warmup: half, draws: half }))
  const isReached = ours.accuracy >= goal.accuracy
  if (!isReached && half < 20) continue
  printRow(
    cell(goal),
    cell({ ...ours, sweeps: 2 * half }),
    isReached ? times(goal.seconds / ours.seconds) : 'not reached',
  )
  break
}
