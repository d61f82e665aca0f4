import { type Corpus, contentsOf } from '../../data/corpus.js'
import { requireTokens } from '../../data/pruning.js'
import { parseOptions } from '../../options.js'
import { runFit } from '../../run/fit.js'
import { corpusIdentity, topicRecord } from '../fitting.js'
import { requireRoom } from '../lda/run.js'
import { startFromLda } from '../start.js'
import { pruningTask } from '../tasks.js'
import type { Buffet } from './buffet.js'
import { SparseTopicModel } from './model.js'
import { sparseOutcomeTask } from './outcome.js'
import { sparseSampler } from './sampler.js'
import {
  CALLER,
  resolveSparseSettings,
  type SparseTopicsOptions,
  slotCountOf,
  sparseOptionsSchema,
  sparseSettingsSchema,
} from './settings.js'
import { USUAL_RATES } from './state.js'

const parametersOf = ({ mass, concentration }: Buffet) => ({ mass, concentration })

/**
 * Fits topics under the Indian-buffet compound Dirichlet prior (Archambeau, Lakshminarayanan and
 * Bouchard 2015), in which a document has only some topics, or a topic only some words, or both.
 */
export async function fitSparseTopics(
  corpus: Corpus,
  options?: SparseTopicsOptions,
): Promise<SparseTopicModel> {
  const contents = contentsOf(CALLER, corpus)
  const { data } = contents
  const given = parseOptions(CALLER, sparseOptionsSchema, options)
  const resolved = resolveSparseSettings(data, given)
  requireTokens(data, resolved)
  const asLda = { ...resolved, method: 'collapsed', topics: slotCountOf(resolved) } as const
  requireRoom(data, asLda, given.checkpoint !== undefined, resolved.topics ? 'topics' : 'maxTopics')
  const identity = {
    kind: 'sparse-topics',
    ...corpusIdentity(data, given, resolved),
    settings: resolved,
    settingsSchema: sparseSettingsSchema,
  }

  return runFit(identity, async (fit) => {
    const { settings } = fit
    const pruned = await fit.run(pruningTask, { data, settings })
    const { documents, wordCounts } = pruned
    const start = await startFromLda(fit, pruned, {
      ...{ ...settings, alpha: 'learn', beta: 'learn' },
      topics: settings.startTopics ?? slotCountOf(settings),
    })
    const problem = { documents, wordCounts, start, settings, rates: USUAL_RATES }
    const [state] = await fit.sample(sparseSampler, problem)
    const { topics, assignments, warnings, documentMasks, ...own } = await fit.run(
      sparseOutcomeTask,
      { problem, state },
    )
    const found = {
      topics,
      assignments,
      warnings: [...warnings, ...fit.warnings],
      excerpts: given.excerpts,
    }
    const record = {
      settings,
      ...(await topicRecord(contents, pruned, found)),
      ...own,
      ...(state.topicBuffet && { topicBuffet: parametersOf(state.topicBuffet) }),
      ...(state.wordBuffet && { wordBuffet: parametersOf(state.wordBuffet) }),
    }
    if (record.training && documentMasks) record.training.masks = documentMasks
    return new SparseTopicModel(record, contents.pipeline.tokenizer)
  })
}
