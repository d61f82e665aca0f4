// MedLDA's two kernels at 400 topics, on one thread: a whole sweep, the weights' draw included.

import { fitSupervisedLda } from 'collapsar'
import { percent, printHeader, printRow, times } from '../support/tables.mjs'
import { timedSweeps } from '../support/timing.mjs'
import { newsgroups } from './corpora.mjs'

const TASKS = {
  'Atheism against religion': ['alt.atheism', 'talk.religion.misc'],
  '20 newsgroups': [],
}

printHeader('Task', 'Dense', 'Light', 'Ratio')
for (const [task, groups] of Object.entries(TASKS)) {
  const { train, test } = await newsgroups(...groups)
  const runs = []
  for (const kernel of ['dense', 'light']) {
    const options = { topics: 400, kernel, seed: 1, threads: 1, warmup: 20, draws: 5 }
    const { result: model, seconds } = await timedSweeps('warmup', (onProgress) =>
      fitSupervisedLda(train, { ...options, onProgress }),
    )
    const { accuracy } = await model.evaluate(test)
    runs.push({
      seconds,
      text: `${((1e9 * seconds) / model.tokenCount).toFixed(0)} ns, ${percent(accuracy)}`,
    })
  }
  printRow(task, ...runs.map(({ text }) => text), times(runs[0].seconds / runs[1].seconds))
}
