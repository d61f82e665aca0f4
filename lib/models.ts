// The class of each kind of model. It is apart from the registry so that no task's types go public.

import type { ChangePointsModel } from './pcg/change-points/model.js'
import type { FactorAnalysisModel } from './pcg/factor-analysis/model.js'
import type { SpectralLineModel } from './pcg/spectral-line/model.js'
import type { MixedModel } from './regression/mixed-model/model.js'
import type { PoissonArModel } from './regression/poisson-ar/model.js'
import type { SparseRegressionModel } from './regression/sparse-regression/model.js'
import type { AutomatonModel } from './sequences/automaton/model.js'
import type { SequenceMemoizerModel } from './sequences/memoizer/model.js'
import type { TopicClassifier } from './topics/classifier/model.js'
import type { TopicComparison } from './topics/comparison/model.js'
import type { DualTopicModel } from './topics/dual/model.js'
import type { HdpModel } from './topics/hdp/model.js'
import type { LdaModel } from './topics/lda/model.js'
import type { MultiCorpusModel } from './topics/multi-corpus/model.js'
import type { SparseTopicModel } from './topics/sparse/model.js'
import type { TopicSnapshot } from './topics/stream/model.js'
import type { SupervisedLdaModel } from './topics/supervised/model.js'
import type { VectorTopicModel } from './topics/vectors/model.js'

interface ModelsByKind {
  lda: LdaModel
  hdp: HdpModel
  'topic-stream': TopicSnapshot
  'supervised-lda': SupervisedLdaModel
  'sparse-topics': SparseTopicModel
  'dual-topics': DualTopicModel
  'multi-corpus-lda': MultiCorpusModel
  'vector-topics': VectorTopicModel
  'topic-classifier': TopicClassifier
  'topic-comparison': TopicComparison
  'poisson-ar': PoissonArModel
  'mixed-model': MixedModel
  'sparse-regression': SparseRegressionModel
  'sequence-memoizer': SequenceMemoizerModel
  automaton: AutomatonModel
  'change-points': ChangePointsModel
  'spectral-line': SpectralLineModel
  'factor-analysis': FactorAnalysisModel
}

/** The `kind` of a model. Later versions may add kinds. */
export type ModelKind = keyof ModelsByKind

/** The model of one kind, or of any. */
export type Model<Kind extends ModelKind = ModelKind> = ModelsByKind[Kind]
