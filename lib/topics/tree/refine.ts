import { runPaced } from '../../data/steps.js'
import { countWords } from '../../data/vocabulary.js'
import { CollapsarError, describe } from '../../errors.js'
import { optional, optionGroup, parseOptions } from '../../options.js'
import { resolveSeed, runFit } from '../../run/fit.js'
import { type FitOptions, fitOptionRules } from '../../run/run-options.js'
import { LdaModel } from '../lda/model.js'
import { ldaOptionRules, ldaSettingsSchema, type SamplingSettings } from '../lda/settings.js'
import { SMALLEST_PRIOR } from '../record.js'
import { matcherOf, recordOf } from '../topic-model.js'
import { type Advice, adviceRules } from './advice.js'
import { compileAdvice } from './compile.js'
import { runTree } from './outcome.js'

const CALLER = 'refineLda'

export interface RefineLdaOptions extends FitOptions {
  /** Links to add to any that the model has. Default: none. */
  links?: Advice['links']
  /** Edges to add to any tree that the model has. Default: none. */
  tree?: Advice['tree']
  /** Sweeps that are not kept. Default: 20. */
  warmup?: number
  /** Sweeps that are averaged. Default: 20. */
  draws?: number
}

const { warmup: warmupRule, draws: drawsRule } = ldaOptionRules
const optionsSchema = optionGroup({
  ...optional(adviceRules),
  warmup: warmupRule,
  draws: drawsRule,
  ...fitOptionRules,
})

function combined(old: Advice, added: Advice): Advice {
  const joined = (kind: 'must' | 'cannot') => [
    ...(old.links?.[kind] ?? []),
    ...(added.links?.[kind] ?? []),
  ]
  return {
    links: { must: joined('must'), cannot: joined('cannot') },
    ...((old.tree ?? added.tree) && { tree: [...(old.tree ?? []), ...(added.tree ?? [])] }),
  }
}

/**
 * A new model that follows more advice about words. The sampler goes on from the model's last draw,
 * so the topics keep their numbers.
 */
export async function refineLda(model: LdaModel, options?: RefineLdaOptions): Promise<LdaModel> {
  if (!(model instanceof LdaModel)) {
    throw new CollapsarError(
      'invalid-argument',
      `${CALLER} needs a model from fitLda, but got ${describe(model)}.`,
    )
  }
  const given = parseOptions(CALLER, optionsSchema, options)
  const matcher = matcherOf(model)
  const { training, topics, vocabulary, text, documentCount, tokenCount } = recordOf(model)
  if (!training) {
    const message = `${CALLER} needs the fitted documents, but this model does not have them. Load a full file.`
    throw new CollapsarError('documents-omitted', message)
  }
  const { minDocuments, maxDocumentShare, maxWords, method } = model.settings
  const foldedBeta = method === 'tree' ? model.beta : 0.01
  const resolved: SamplingSettings = {
    ...{
      topics: model.topicCount,
      method: 'tree',
      kernel: 'refined',
      sorting: true,
      estimator: 'fixed-point',
    },
    alpha: Array.from(topics.alpha),
    beta: topics.beta >= SMALLEST_PRIOR ? topics.beta : foldedBeta,
    ...combined(model.settings, given),
    warmup: given.warmup ?? 20,
    draws: given.draws ?? 20,
    seed: resolveSeed(given),
    ...{ minDocuments, maxDocumentShare, ...(maxWords !== undefined && { maxWords }) },
  }
  const { tree, warnings } = await runPaced(
    compileAdvice(CALLER, resolved, Number(resolved.beta), vocabulary, matcher),
  )
  const { assignments: start, details, starts, tokens } = training
  const documents = { starts, tokens }
  const wordCounts = await runPaced(countWords(documents.tokens, model.vocabulary.length))
  const identity = {
    kind: 'lda',
    data: [documents, start, tree, topics.alpha],
    given,
    settings: resolved,
    settingsSchema: ldaSettingsSchema,
  }

  return runFit(identity, async (fit) => {
    const settings = fit.settings as SamplingSettings
    const { assignments, ...outcome } = await runTree(fit, {
      documents,
      wordCounts,
      settings,
      tree,
      start,
    })
    const kept = {
      text,
      vocabulary,
      documentCount,
      tokenCount,
      training: { ...documents, details, assignments },
    }
    return new LdaModel(
      { settings, ...kept, ...outcome, warnings: [...warnings, ...fit.warnings] },
      matcher.tokenizer,
    )
  })
}
