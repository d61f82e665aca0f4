import type { Corpus, CorpusContents } from '../../data/corpus.js'
import { requireTokens } from '../../data/pruning.js'
import { parseOptions } from '../../options.js'
import type { FitOptions } from '../../run/run-options.js'
import { topicRecord } from '../fitting.js'
import { onEveryRank, runRankedFit } from '../ranked-fit.js'
import { pruningTask } from '../tasks.js'
import { fitUnderTree } from '../tree/fit.js'
import { checkSuitsRanks } from './methods.js'
import { LdaModel } from './model.js'
import type { DeterministicLdaOptions, LdaOptions } from './options.js'
import { requireRoom, runMethod } from './run.js'
import { searchGrid } from './search.js'
import {
  type LdaSettings,
  ldaOptionsSchema,
  ldaSettingsSchema,
  resolveLdaSettings,
  type SamplingSettings,
} from './settings.js'

/** Fits latent Dirichlet allocation by a deterministic method, which assigns no topics to tokens. */
export function fitLda(
  corpus: Corpus,
  options: DeterministicLdaOptions,
): Promise<LdaModel & { assignments: never }>
/** Fits latent Dirichlet allocation (Blei, Ng and Jordan 2003), off the event loop. */
export function fitLda(
  corpus: Corpus,
  options?: LdaOptions | (LdaSettings & FitOptions),
): Promise<LdaModel>
export async function fitLda(corpus: Corpus, options?: unknown): Promise<LdaModel> {
  return onEveryRank('fitLda', corpus, (contents) => fitContents(contents, options))
}

async function fitContents(contents: CorpusContents, options: unknown): Promise<LdaModel> {
  const { data } = contents
  const given = parseOptions('fitLda', ldaOptionsSchema, options)
  const resolved = resolveLdaSettings('fitLda', data, given)
  if (data.documents.part) checkSuitsRanks(resolved)
  requireTokens(data, resolved)
  requireRoom(data, resolved, given.checkpoint !== undefined)
  const identity = { kind: 'lda', given, settings: resolved, settingsSchema: ldaSettingsSchema }

  return runRankedFit(data, identity, async (fit) => {
    const { settings } = fit
    const pruned = await fit.run(pruningTask, { data, settings })
    const problem = { documents: pruned.documents, wordCounts: pruned.wordCounts, settings }
    const chosen = await searchGrid(fit, problem)
    const outcome = await (settings.method === 'tree'
      ? fitUnderTree(fit, pruned, contents.pipeline, settings as SamplingSettings)
      : runMethod(fit, { ...problem, labels: data.details.labels, settings: chosen.settings }))
    const { topics, assignments, warnings, alphaMixture, ...own } = outcome
    const found = { topics, assignments, warnings: [...warnings, ...fit.warnings] }
    const record = {
      settings,
      ...(await topicRecord(contents, pruned, { ...found, excerpts: given.excerpts })),
      ...own,
      ...(chosen.grid && { grid: chosen.grid }),
      ...(alphaMixture && { alphaMixture, documentAlphas: alphaMixture.values }),
    }
    return new LdaModel(record, contents.pipeline.tokenizer)
  })
}
