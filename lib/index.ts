// The public surface. Whatever is exported here has to keep working for good.

export { type Corpus, type CorpusOptions, createCorpus } from './data/corpus.js'
export type { DetectedFile } from './data/detected.js'
export type { DocumentInfo } from './data/document-details.js'
export type { DocumentId, DocumentInput, Documents, Label } from './data/documents.js'
export type { Language } from './data/languages.js'
export type { PruningOptions } from './data/pruning.js'
export type { Cell, Table } from './data/table.js'
export type { ColumnOf, Data } from './data/table-source.js'
export type { TextOptions, Tokenizer } from './data/text-settings.js'
export {
  createVectorCorpus,
  type VectorCorpus,
  type VectorCorpusOptions,
  type VectorDocument,
  type VectorDocuments,
  type Vectors,
} from './data/vector-corpus.js'
export { type Chains, essBulk, essTail, mcseMean, rhat } from './diagnostics/convergence.js'
export type { Estimate } from './diagnostics/quantiles.js'
export type { ParameterSummary } from './diagnostics/summary.js'
export { CollapsarError, type ErrorCode, type Warning } from './errors.js'
export { type CorpusExportOptions, type ExportedCorpus, exportCorpus } from './export/bags.js'
export { exportLdavis } from './export/ldavis.js'
export {
  exportDocumentTopics,
  exportTopicWords,
  type TableExportOptions,
  type WordExportOptions,
} from './export/topic-tables.js'
export type { DetectedColumn } from './input/column-types.js'
export { readCorpus, readDocuments } from './input/read-corpus.js'
export type {
  CorpusSource,
  FileOptions,
  ReadCorpusOptions,
  ReadDocumentsOptions,
  ReadOptions,
  ReadTableOptions,
  Source,
} from './input/read-options.js'
export { type ReadSequencesOptions, readSequences } from './input/read-sequences.js'
export { type DetectedTable, readTable } from './input/read-table.js'
export { type ReadVectorCorpusOptions, readVectorCorpus } from './input/read-vectors.js'
export { type LoadModelOptions, loadModel } from './load-model.js'
export type { Model, ModelKind } from './models.js'
export { type MpiWorld, mpiWorld } from './mpi/together.js'
export { fitChangePoints } from './pcg/change-points/fit.js'
export type { ChangeOptions, ChangePoint, ChangePointsModel } from './pcg/change-points/model.js'
export type { ChangePointsOptions, ChangePointsSettings } from './pcg/change-points/settings.js'
export { checkSampler, type SamplerCheck } from './pcg/check.js'
export type { SamplerDeclaration, StepDeclaration } from './pcg/declaration.js'
export type { SamplerDefinition, SamplerStep, SamplerValue } from './pcg/definition.js'
export { fitFactorAnalysis } from './pcg/factor-analysis/fit.js'
export type {
  ColumnLoadings,
  FactorAnalysisModel,
  ResidualCorrelation,
} from './pcg/factor-analysis/model.js'
export type {
  FactorAnalysisOptions,
  FactorAnalysisPriors,
  FactorAnalysisSettings,
} from './pcg/factor-analysis/settings.js'
export type { Random } from './pcg/random.js'
export type { SamplerRepair } from './pcg/repairs.js'
export {
  type RunSamplerOptions,
  runSampler,
  type SamplerRun,
  type StepAcceptance,
} from './pcg/run.js'
export { fitSpectralLine } from './pcg/spectral-line/fit.js'
export type { SpectralBin, SpectralLineModel } from './pcg/spectral-line/model.js'
export type { SpectralLineOptions, SpectralLineSettings } from './pcg/spectral-line/settings.js'
export type { SamplerFailure } from './pcg/verdict.js'
export type { Curve, CurveName, CurveQuery } from './regression/curves.js'
export { fitMixedModel } from './regression/mixed-model/fit.js'
export type {
  GroupEffect,
  GroupPrediction,
  MixedModel,
  Residual,
} from './regression/mixed-model/model.js'
export type {
  MixedModelOptions,
  MixedModelPriors,
  MixedModelSettings,
} from './regression/mixed-model/settings.js'
export { fitPoissonAr } from './regression/poisson-ar/fit.js'
export type {
  FittedCount,
  Forecast,
  PoissonArModel,
  RateRatio,
} from './regression/poisson-ar/model.js'
export type { PredictiveCheck } from './regression/poisson-ar/predictive.js'
export type {
  PoissonArOptions,
  PoissonArPriors,
  PoissonArSettings,
} from './regression/poisson-ar/settings.js'
export type { Prediction } from './regression/prediction.js'
export type { IntervalOptions, QueryOptions } from './regression/regression-model.js'
export { fitSparseRegression } from './regression/sparse-regression/fit.js'
export type {
  Coefficient,
  RankedModel,
  SparseRegressionModel,
} from './regression/sparse-regression/model.js'
export type {
  SparseRegressionOptions,
  SparseRegressionSettings,
} from './regression/sparse-regression/settings.js'
export type { Term, Varying } from './regression/terms.js'
export {
  type ChartOptions,
  type ReportOptions,
  renderCharts,
  renderReport,
} from './report/render.js'
export type { CheckpointOptions, FitOptions, RunOptions } from './run/run-options.js'
export { type Runtime, runtime } from './run/runtime.js'
export type { Progress } from './run/task.js'
export type { NamedSequence, Sequence, SequenceSymbol, Sequences } from './sequences/alphabet.js'
export { fitAutomaton } from './sequences/automaton/fit.js'
export type { AutomatonEdge, GraphOptions } from './sequences/automaton/graph.js'
export type { AutomatonModel } from './sequences/automaton/model.js'
export type { AutomatonOptions, AutomatonSettings } from './sequences/automaton/settings.js'
export { fitSequenceMemoizer } from './sequences/memoizer/fit.js'
export type { SequenceMemoizerModel } from './sequences/memoizer/model.js'
export type {
  SequenceMemoizerOptions,
  SequenceMemoizerSettings,
} from './sequences/memoizer/settings.js'
export type {
  GenerateOptions,
  NextSymbol,
  RankedSequence,
  RankingOptions,
  ScoreOptions,
} from './sequences/sequence-model.js'
export type { SaveOptions } from './store/fitted-model.js'
export type {
  CoherenceOptions,
  Inference,
  SimilarDocument,
  TopWordsOptions,
  TypicalDocument,
  WordProbability,
} from './topics/answers.js'
export type { TopicFeatures } from './topics/classifier/features.js'
export { fitTopicClassifier, type TopicClassifierOptions } from './topics/classifier/fit.js'
export type {
  TopicClassifier,
  TopicClassifierSettings,
  UncertainRow,
} from './topics/classifier/model.js'
export { compareTopicCounts } from './topics/comparison/compare.js'
export type { TopicComparison, TopicCountScore } from './topics/comparison/model.js'
export type {
  TopicComparisonOptions,
  TopicComparisonSettings,
} from './topics/comparison/settings.js'
export type { CountMatrix } from './topics/count-matrix.js'
export { fitDualTopics } from './topics/dual/fit.js'
export type { DualTopicModel } from './topics/dual/model.js'
export type { DualTopicsOptions, DualTopicsSettings } from './topics/dual/settings.js'
export {
  type BaselineOptions,
  type Baselines,
  scoreBaselines,
} from './topics/evaluation/baselines.js'
export type { Likelihood, LikelihoodOptions } from './topics/evaluation/likelihood.js'
export type { Stability } from './topics/evaluation/stability.js'
export { topicStability } from './topics/evaluation/topic-stability.js'
export { fitHdp } from './topics/hdp/fit.js'
export type { HdpModel } from './topics/hdp/model.js'
export type { HdpOptions, HdpSettings } from './topics/hdp/settings.js'
export { fitLda } from './topics/lda/fit.js'
export type { LdaMethod } from './topics/lda/methods.js'
export type { LdaModel } from './topics/lda/model.js'
export type { LdaOptions } from './topics/lda/options.js'
export type { PriorMixture } from './topics/lda/outcome.js'
export type { GridPoint } from './topics/lda/search.js'
export type { LdaSettings } from './topics/lda/settings.js'
export type { TracePoint } from './topics/lda/trace.js'
export { fitMultiCorpusLda } from './topics/multi-corpus/fit.js'
export type { MultiCorpusModel, MultiCorpusPrediction } from './topics/multi-corpus/model.js'
export type { MultiCorpusOptions, MultiCorpusSettings } from './topics/multi-corpus/settings.js'
export { estimatePolya, type PolyaEstimate, type PolyaOptions } from './topics/polya/estimate.js'
export type { PolyaEstimator } from './topics/polya/estimators.js'
export type { GammaLaw } from './topics/shards/concentrations.js'
export type { ShardInference, ShardInfo } from './topics/shards/versions.js'
export { fitSparseTopics } from './topics/sparse/fit.js'
export type { SparseTopicModel } from './topics/sparse/model.js'
export type {
  BuffetOptions,
  SparseTopicsOptions,
  SparseTopicsSettings,
} from './topics/sparse/settings.js'
export type { TopicSnapshot } from './topics/stream/model.js'
export {
  createTopicStream,
  type LoadTopicStreamOptions,
  loadTopicStream,
} from './topics/stream/open.js'
export type { TopicStreamOptions, TopicStreamSettings } from './topics/stream/settings.js'
export type { TopicStream } from './topics/stream/stream.js'
export type { Evaluation, LabelEvaluation } from './topics/supervised/evaluation.js'
export { fitSupervisedLda } from './topics/supervised/fit.js'
export type {
  Explanation,
  SupervisedLdaModel,
  SupervisedPrediction,
} from './topics/supervised/model.js'
export type { LabelScore, PredictedLabel } from './topics/supervised/predictions.js'
export type { ClassLabel } from './topics/supervised/response.js'
export type { SupervisedLdaOptions, SupervisedLdaSettings } from './topics/supervised/settings.js'
export type { TopicModel } from './topics/topic-model.js'
export type { TreeEdge, WordLinks } from './topics/tree/advice.js'
export { type RefineLdaOptions, refineLda } from './topics/tree/refine.js'
export { type ExtendVectorTopicsOptions, extendVectorTopics } from './topics/vectors/extend.js'
export { fitVectorTopics } from './topics/vectors/fit.js'
export type { VectorCluster, VectorInference, VectorTopicModel } from './topics/vectors/model.js'
export type {
  ClusterPrior,
  VectorTopicsOptions,
  VectorTopicsSettings,
} from './topics/vectors/settings.js'
