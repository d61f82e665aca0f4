import { type Corpus, contentsOf } from '../../data/corpus.js'
import type { CorpusData } from '../../data/corpus-builder.js'
import { withoutExcerpts } from '../../data/document-details.js'
import { formatBytes, MOST_ITEMS, requireMemory } from '../../data/memory.js'
import { keptWords, requireTokens } from '../../data/pruning.js'
import { CollapsarError, counted } from '../../errors.js'
import { assignmentType } from '../../kernels/topic-arrays.js'
import { padded } from '../../numeric/lanes.js'
import { parseOptions } from '../../options.js'
import { runFit } from '../../run/fit.js'
import { foreignStopWords } from '../foreign-stop-words.js'
import { averagingTask, pruningTask } from '../tasks.js'
import { LdaModel } from './model.js'
import { ldaSampler } from './sampler.js'
import {
  type LdaOptions,
  type LdaSettings,
  ldaOptionsSchema,
  ldaSettingsSchema,
  resolveLdaSettings,
} from './settings.js'

function requireRoom(data: CorpusData, settings: LdaSettings, hasCheckpoint: boolean): void {
  const { words, tokenCount } = keptWords(data, settings)
  const cells = words.length * padded(settings.topics)
  // The weights, their aliases, their sums and their averages; a snapshot copies the sums.
  const bytesPerCell = 4 + 0.5 + 8 + 4 + (hasCheckpoint ? 8 : 0)
  // The tokens, their index by word, and two copies of the assignments.
  const bytesPerToken = 4 + 4 + 2 * assignmentType(settings.topics).BYTES_PER_ELEMENT
  const bytes = cells * bytesPerCell + tokenCount * bytesPerToken + 10 * Math.min(cells, tokenCount)
  const what = `A fit of ${counted(settings.topics, 'topic')} over ${counted(words.length, 'word')}`
  const advice = 'Lower "topics", or shrink the vocabulary with "maxWords" or "minDocuments".'
  requireMemory(bytes, what, advice)
  if (cells > MOST_ITEMS) {
    const message = `${what} needs about ${formatBytes(bytes)}, in tables of more than 2^31 cells. ${advice}`
    throw new CollapsarError('too-large', message)
  }
}

/** Fits latent Dirichlet allocation (Blei, Ng and Jordan 2003), off the event loop. */
export async function fitLda(corpus: Corpus, options?: LdaOptions): Promise<LdaModel> {
  const { data, pipeline } = contentsOf('fitLda', corpus)
  const given = parseOptions('fitLda', ldaOptionsSchema, options)
  const resolved = resolveLdaSettings(data, given)
  requireTokens(data, resolved)
  requireRoom(data, resolved, given.checkpoint !== undefined)
  // `prune` is no setting, but a checkpoint has to notice the limits that it stands for.
  const { minDocuments, maxDocumentShare } = resolved
  const identity = {
    kind: 'lda',
    data: [data.documents, data.vocabulary],
    given: given.prune === undefined ? given : { ...given, minDocuments, maxDocumentShare },
    settings: resolved,
    settingsSchema: ldaSettingsSchema,
  }

  return runFit(identity, async (fit) => {
    const { settings } = fit
    const { documents, vocabulary, wordCounts, warnings } = await fit.run(pruningTask, {
      data,
      settings,
    })
    const [state] = await fit.sample(ldaSampler, { documents, wordCounts, settings })
    const summed = { sums: state.sums, topicCount: settings.topics, draws: settings.draws }
    const details = given.excerpts === false ? withoutExcerpts(data.details) : data.details
    const record = {
      settings,
      warnings: [...warnings, ...fit.warnings],
      text: pipeline.settings,
      vocabulary,
      topics: {
        ...(await fit.run(averagingTask, summed)),
        beta: state.priors.beta,
        alpha: state.priors.alpha,
      },
      documentCount: corpus.documentCount,
      tokenCount: documents.tokens.length,
      training: { ...documents, assignments: state.assignments, details },
      trace: state.trace,
    }
    if (data.rawDocuments > 0) record.warnings.push(...(await foreignStopWords(record)))
    return new LdaModel(record, pipeline.tokenizer)
  })
}
