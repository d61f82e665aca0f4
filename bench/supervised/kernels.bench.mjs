// MedLDA's two kernels at 400 topics, on one thread: a whole sweep, the weights' draw included.

import { fitSupervisedLda } from 'collapsar'
import { mean, median, percent, printHeader, printRow, times } from '../support/tables.mjs'
import { timedSweeps } from '../support/timing.mjs'
import { newsgroups } from './corpora.mjs'

const TASKS = {
  'Atheism against religion': ['alt.atheism', 'talk.religion.misc'],
  '20 newsgroups': [],
}

const SEEDS = [1, 2, 3]

async function measure({ train, test }, kernel, seed) {
  const options = { topics: 400, kernel, seed, threads: 1, warmup: 20, draws: 5 }
  const { result: model, seconds } = await timedSweeps('warmup', (onProgress) =>
    fitSupervisedLda(train, { ...options, onProgress }),
  )
  const { accuracy } = await model.evaluate(test)
  return { cost: (1e9 * seconds) / model.tokenCount, accuracy }
}

printHeader('Task', 'Dense', 'Light', 'Ratio')
for (const [task, groups] of Object.entries(TASKS)) {
  const corpora = await newsgroups(...groups)
  const runs = { dense: [], light: [] }
  for (const seed of SEEDS) {
    for (const kernel of Object.keys(runs)) runs[kernel].push(await measure(corpora, kernel, seed))
  }
  const [dense, light] = Object.values(runs).map((own) => {
    const cost = median(own.map((run) => run.cost))
    return { cost, text: `${cost.toFixed(0)} ns, ${percent(mean(own.map((run) => run.accuracy)))}` }
  })
  printRow(task, dense.text, light.text, times(dense.cost / light.cost))
}
