// The one table of model kinds: how each is read from a file, and what its workers run.

import type { Model, ModelKind } from './models.js'
import { TOOLKIT_KINDS } from './pcg/kinds.js'
import { conditioningTask } from './regression/mixed-model/conditioning.js'
import { readMixedModel } from './regression/mixed-model/model.js'
import { mixedSampler } from './regression/mixed-model/sampler.js'
import { readPoissonArModel } from './regression/poisson-ar/model.js'
import { checksTask, forecastTask } from './regression/poisson-ar/predictive.js'
import { lagGramsTask } from './regression/poisson-ar/problem.js'
import { poissonArSampler } from './regression/poisson-ar/sampler.js'
import { summaryTask } from './regression/posterior.js'
import { predictionTask, selectionSummaryTask } from './regression/sparse-regression/answers.js'
import { sampledOutcomeTask, selectionSampler } from './regression/sparse-regression/chains.js'
import { shareAmongCopiesTask } from './regression/sparse-regression/copies.js'
import {
  enumeratedOutcomeTask,
  enumerationSampler,
} from './regression/sparse-regression/enumeration.js'
import {
  meanFieldOutcomeTask,
  meanFieldSampler,
} from './regression/sparse-regression/mean-field.js'
import { readSparseRegressionModel } from './regression/sparse-regression/model.js'
import { crossProductsTask } from './regression/sparse-regression/problem.js'
import type { Task } from './run/task.js'
import { SEQUENCE_KINDS } from './sequences/kinds.js'
import type { ModelReader } from './store/fitted-model.js'
import { readTopicClassifier } from './topics/classifier/model.js'
import { classifierTraining } from './topics/classifier/training.js'
import { readTopicComparison } from './topics/comparison/model.js'
import { readDualTopicModel } from './topics/dual/model.js'
import { dualOutcomeTask } from './topics/dual/outcome.js'
import { dualSampler } from './topics/dual/sampler.js'
import { likelihoodTask } from './topics/evaluation/likelihood.js'
import { splitTask } from './topics/evaluation/split.js'
import { unigramsTask } from './topics/evaluation/unigrams.js'
import { readHdpModel } from './topics/hdp/model.js'
import { hdpOutcomeTask } from './topics/hdp/outcome.js'
import { hdpSampler } from './topics/hdp/sampler.js'
import { inferenceTask } from './topics/inference.js'
import { readLdaModel } from './topics/lda/model.js'
import { ldaTasks } from './topics/lda/run.js'
import { stackingTask } from './topics/multi-corpus/classes.js'
import { readMultiCorpusModel } from './topics/multi-corpus/model.js'
import { polyaTask } from './topics/polya/estimate.js'
import { readSparseTopicModel } from './topics/sparse/model.js'
import { sparseOutcomeTask } from './topics/sparse/outcome.js'
import { sparseSampler } from './topics/sparse/sampler.js'
import { readTopicSnapshot } from './topics/stream/model.js'
import { learningTask, snapshotTask } from './topics/stream/tasks.js'
import { medLdaSampler } from './topics/supervised/medlda.js'
import { readSupervisedModel } from './topics/supervised/model.js'
import { joiningTask } from './topics/supervised/outcome.js'
import { scoringTask } from './topics/supervised/predictor.js'
import { averagingTask, pruningTask } from './topics/tasks.js'
import { readVectorTopicModel } from './topics/vectors/model.js'
import { vectorTasks } from './topics/vectors/run.js'

const topicTasks = [pruningTask, averagingTask, inferenceTask, likelihoodTask]

type Registry = {
  [Kind in ModelKind]: { read: ModelReader<Model<Kind>>; tasks: readonly Task<never, unknown>[] }
}

export const KINDS: Registry = {
  lda: { read: readLdaModel, tasks: [...ldaTasks, ...topicTasks, splitTask, polyaTask] },
  'topic-comparison': { read: readTopicComparison, tasks: [unigramsTask] },
  'supervised-lda': {
    read: readSupervisedModel,
    tasks: [medLdaSampler, joiningTask, scoringTask],
  },
  'sparse-topics': { read: readSparseTopicModel, tasks: [sparseSampler, sparseOutcomeTask] },
  'vector-topics': { read: readVectorTopicModel, tasks: vectorTasks },
  'topic-classifier': { read: readTopicClassifier, tasks: [classifierTraining] },
  'dual-topics': { read: readDualTopicModel, tasks: [dualSampler, dualOutcomeTask] },
  'multi-corpus-lda': { read: readMultiCorpusModel, tasks: [stackingTask] },
  hdp: { read: readHdpModel, tasks: [hdpSampler, hdpOutcomeTask] },
  'topic-stream': { read: readTopicSnapshot, tasks: [learningTask, snapshotTask] },
  'poisson-ar': {
    read: readPoissonArModel,
    tasks: [lagGramsTask, poissonArSampler, summaryTask, forecastTask, checksTask],
  },
  'mixed-model': { read: readMixedModel, tasks: [mixedSampler, summaryTask, conditioningTask] },
  ...SEQUENCE_KINDS,
  ...TOOLKIT_KINDS,
  'sparse-regression': {
    read: readSparseRegressionModel,
    tasks: [
      crossProductsTask,
      selectionSampler,
      sampledOutcomeTask,
      enumerationSampler,
      enumeratedOutcomeTask,
      meanFieldSampler,
      meanFieldOutcomeTask,
      shareAmongCopiesTask,
      selectionSummaryTask,
      predictionTask,
    ],
  },
}
