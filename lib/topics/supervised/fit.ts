import { type Corpus, contentsOf } from '../../data/corpus.js'
import type { CorpusData } from '../../data/corpus-builder.js'
import { requireMemory } from '../../data/memory.js'
import { requireTokens } from '../../data/pruning.js'
import { runPaced } from '../../data/steps.js'
import { counted } from '../../errors.js'
import { MOST_TOPICS } from '../../kernels/topic-arrays.js'
import { invalidOption, parseOptions } from '../../options.js'
import { runFit } from '../../run/fit.js'
import type { FitOptions } from '../../run/run-options.js'
import { corpusIdentity, topicRecord } from '../fitting.js'
import { requireRoom } from '../lda/run.js'
import { pruningTask } from '../tasks.js'
import { SupervisedLdaModel } from './model.js'
import { runClassPrior, runMedLda } from './outcome.js'
import { describeResponse, labelsIn, outputCountOf, type Response } from './response.js'
import {
  CALLER,
  chainCountOf,
  resolveSupervisedSettings,
  type SupervisedLdaOptions,
  type SupervisedLdaSettings,
  supervisedOptionsSchema,
  supervisedSettingsSchema,
} from './settings.js'

function checkSize(
  data: CorpusData,
  settings: SupervisedLdaSettings,
  response: Response,
  hasCheckpoint: boolean,
): void {
  const chains = chainCountOf(settings, response)
  const topics = chains * settings.topics
  if (topics > MOST_TOPICS) {
    throw invalidOption(
      CALLER,
      'topics',
      `at most ${MOST_TOPICS} over all ${chains} classes`,
      topics,
    )
  }
  const method = settings.method === 'medlda' ? 'collapsed' : settings.method
  requireRoom(data, { ...settings, topics, method }, hasCheckpoint)
  if (settings.method !== 'medlda') return
  const targets = outputCountOf(response) * data.documents.starts.length
  const matrix = settings.kernel === 'dense' ? settings.topics * settings.topics : 0
  const what = `The weights of ${counted(topics, 'topic')} for ${counted(outputCountOf(response), 'score')}`
  requireMemory(24 * targets + 16 * matrix, what, `Lower "topics", or use the kernel 'light'.`)
}

/** Fits topics that predict the documents' labels, off the event loop. Some documents may have none. */
export async function fitSupervisedLda(
  corpus: Corpus,
  options?: SupervisedLdaOptions | (SupervisedLdaSettings & FitOptions),
): Promise<SupervisedLdaModel> {
  const contents = contentsOf(CALLER, corpus)
  const { data } = contents
  const given = parseOptions(CALLER, supervisedOptionsSchema, options)
  const labels = await runPaced(labelsIn(data.details))
  const response = describeResponse(CALLER, labels, given.responseType)
  const resolved = resolveSupervisedSettings(data, given, response)
  requireTokens(data, resolved)
  checkSize(data, resolved, response, given.checkpoint !== undefined)
  const identity = {
    kind: 'supervised-lda',
    ...corpusIdentity(data, given, resolved),
    data: [data.documents, data.vocabulary, data.details.labels],
    settings: resolved,
    settingsSchema: supervisedSettingsSchema,
  }

  return runFit(identity, async (fit) => {
    const { settings } = fit
    const pruned = await fit.run(pruningTask, { data, settings })
    const supervision = {
      documents: pruned.documents,
      wordCounts: pruned.wordCounts,
      labels,
      response,
    }
    const { topics, assignments, warnings, ...own } = await (settings.method === 'medlda'
      ? runMedLda(fit, supervision, settings)
      : runClassPrior(fit, supervision, settings))
    const found = {
      topics,
      assignments,
      warnings: [...warnings, ...fit.warnings],
      excerpts: given.excerpts,
    }
    const record = { settings, ...(await topicRecord(contents, pruned, found)), response, ...own }
    return new SupervisedLdaModel(record, contents.pipeline.tokenizer)
  })
}
