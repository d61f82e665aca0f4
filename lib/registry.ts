// The one table of model kinds: how each is read from a file, and what its workers run.

import { readPoissonArModel } from './regression/poisson-ar/model.js'
import { checksTask, forecastTask } from './regression/poisson-ar/predictive.js'
import { lagGramsTask } from './regression/poisson-ar/problem.js'
import { poissonArSampler } from './regression/poisson-ar/sampler.js'
import { summaryTask } from './regression/posterior.js'
import { inferenceTask } from './topics/inference.js'
import { readLdaModel } from './topics/lda/model.js'
import { ldaSampler } from './topics/lda/sampler.js'
import { perplexityTask } from './topics/perplexity.js'
import { averagingTask, pruningTask } from './topics/tasks.js'

const topicTasks = [pruningTask, averagingTask, inferenceTask, perplexityTask]

export const KINDS = {
  lda: { read: readLdaModel, tasks: [ldaSampler, ...topicTasks] },
  'poisson-ar': {
    read: readPoissonArModel,
    tasks: [lagGramsTask, poissonArSampler, summaryTask, forecastTask, checksTask],
  },
}
