import { type Corpus, contentsOf } from '../../data/corpus.js'
import { requireTokens, resolvePruning } from '../../data/pruning.js'
import { runPaced } from '../../data/steps.js'
import { CollapsarError, describe } from '../../errors.js'
import { MOST_TOPICS } from '../../kernels/topic-arrays.js'
import { sum } from '../../numeric/vectors.js'
import { invalidOption, parseOptions } from '../../options.js'
import { resolveSeed, runFit } from '../../run/fit.js'
import { chosenDocuments } from '../evaluation/split.js'
import { corpusIdentity, topicRecord } from '../fitting.js'
import { requireRoom, runMethod } from '../lda/run.js'
import type { ClassLabel } from '../supervised/response.js'
import { pruningTask } from '../tasks.js'
import { fasterKernel } from '../token-kernels.js'
import { documentsByClass, type Stacking, stackingTask } from './classes.js'
import { MultiCorpusModel } from './model.js'
import {
  type MultiCorpusOptions,
  type MultiCorpusSettings,
  multiCorpusOptionsSchema,
  multiCorpusSettingsSchema,
} from './settings.js'

const CALLER = 'fitMultiCorpusLda'
const method = 'partially-collapsed'

function topicsFor({ topics }: MultiCorpusSettings, label: ClassLabel): number {
  if (typeof topics === 'number') return topics
  if (Object.hasOwn(topics, String(label))) return topics[String(label)]
  throw invalidOption(
    CALLER,
    'topics',
    `given for the label ${describe(label)} too`,
    Object.keys(topics),
  )
}

/**
 * A classifier that fits LDA to each class's documents over one vocabulary, and stacks the topics
 * (Bíró, Szabó and Benczúr 2008).
 */
export async function fitMultiCorpusLda(
  corpus: Corpus,
  options?: MultiCorpusOptions,
): Promise<MultiCorpusModel> {
  const contents = contentsOf(CALLER, corpus)
  const { data } = contents
  const given = parseOptions(CALLER, multiCorpusOptionsSchema, options)
  const { topics = 10, alpha = 'learn', beta = 'learn', estimator = 'fixed-point' } = given
  const { warmup = 200, draws = 100 } = given
  const statistical = { topics, alpha, beta, estimator, warmup, draws, seed: resolveSeed(given) }
  const resolved: MultiCorpusSettings = { ...statistical, ...resolvePruning(data, given) }
  const classes = await runPaced(documentsByClass(data.details))
  const total = sum(Array.from(classes.keys(), (label) => topicsFor(resolved, label)))
  if (total > MOST_TOPICS) {
    throw invalidOption(
      CALLER,
      'topics',
      `at most ${MOST_TOPICS} over all ${classes.size} classes`,
      total,
    )
  }
  requireTokens(data, resolved)
  requireRoom(data, { ...resolved, method, topics: total }, given.checkpoint !== undefined)
  const identity = {
    kind: 'multi-corpus-lda',
    ...corpusIdentity(data, given, resolved),
    data: [data.documents, data.vocabulary, data.details.labels],
    settings: resolved,
    settingsSchema: multiCorpusSettingsSchema,
  }

  return runFit(identity, async (fit) => {
    const { settings } = fit
    const pruned = await fit.run(pruningTask, { data, settings })
    const parts: Stacking['parts'] = []
    const topicLabels: ClassLabel[] = []
    const betas: number[] = []
    for (const [label, members] of classes) {
      const own = await runPaced(chosenDocuments(pruned, members))
      if (own.documents.tokens.length === 0) {
        throw new CollapsarError(
          'empty-corpus',
          `${CALLER}: the class ${describe(label)} has no words.`,
        )
      }
      const count = topicsFor(settings, label)
      const chosen = { topics: count, kernel: fasterKernel(own.documents, count) }
      const outcome = await runMethod(fit, { ...own, settings: { ...settings, method, ...chosen } })
      parts.push({ ...outcome, documents: Uint32Array.from(members) })
      topicLabels.push(...new Array(count).fill(label))
      betas.push((outcome.priors ?? outcome.topics).beta)
    }
    const stacked = await fit.run(stackingTask, { starts: pruned.documents.starts, parts })
    const found = { ...stacked, warnings: fit.warnings, excerpts: given.excerpts }
    const priors = { alpha: stacked.topics.alpha, beta: sum(betas) / betas.length }
    const record = {
      settings,
      ...(await topicRecord(contents, pruned, found)),
      priors,
      topicLabels,
    }
    return new MultiCorpusModel(record, contents.pipeline.tokenizer)
  })
}
