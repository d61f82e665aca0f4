import { type Corpus, contentsOf } from '../../data/corpus.js'
import type { Documents } from '../../data/documents.js'
import {
  type PruningOptions,
  pruningRules,
  requireTokens,
  resolvePruning,
} from '../../data/pruning.js'
import { WordMatcher } from '../../data/word-matcher.js'
import { numberIn, optional, optionGroup, parseOptions } from '../../options.js'
import { withJob } from '../../run/job.js'
import { type RunOptions, runOptionRules, seedRule } from '../../run/run-options.js'
import { defaultTopicCount, topicCountRule } from '../lda/settings.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'
import { pruningTask } from '../tasks.js'
import { requireKnownWords } from './likelihood.js'
import { BASELINE_BETA, unigramsTask } from './unigrams.js'

export interface BaselineOptions extends RunOptions, PruningOptions {
  /** Of the mixture. Default: as for `fitLda`. */
  topics?: number
  /** What is added to every count. Default: 0.1. */
  beta?: number
  /** For the mixture's start. Default: 0. */
  seed?: number
}

/** Perplexities by document completion, to set beside a topic model's. */
export interface Baselines {
  /** Every word comes from one distribution. */
  unigram: number
  /** Every document has one topic. */
  mixtureOfUnigrams: number
}

const optionsSchema = optionGroup({
  ...optional({
    topics: topicCountRule,
    beta: numberIn(SMALLEST_PRIOR, LARGEST_PRIOR),
    seed: seedRule,
  }),
  ...pruningRules,
  ...runOptionRules,
})

/** Fits two models simpler than LDA to the corpus, and scores them on the held-out documents. */
export async function scoreBaselines(
  corpus: Corpus,
  heldOut: Documents | Corpus,
  options?: BaselineOptions,
): Promise<Baselines> {
  const { data, pipeline } = contentsOf('scoreBaselines', corpus)
  const given = parseOptions('scoreBaselines', optionsSchema, options)
  const { topics = defaultTopicCount(data), beta = BASELINE_BETA, seed = 0 } = given
  const settings = resolvePruning(data, given)
  requireTokens(data, settings)
  return withJob('fit', given, async (job) => {
    const training = await job.run(pruningTask, { data, settings })
    const matcher = new WordMatcher(training.vocabulary, pipeline)
    const { documents } = await matcher.matchMany('scoreBaselines', heldOut, given.signal)
    requireKnownWords('scoreBaselines', documents)
    const problem = { training, heldOut: documents, beta, seed }
    return {
      unigram: await job.run(unigramsTask, { ...problem, topics: 1 }),
      mixtureOfUnigrams: await job.run(unigramsTask, { ...problem, topics }),
    }
  })
}
