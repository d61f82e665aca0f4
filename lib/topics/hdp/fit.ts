import type { Corpus, CorpusContents } from '../../data/corpus.js'
import type { CorpusData } from '../../data/corpus-builder.js'
import { formatBytes, MOST_ITEMS, requireMemory } from '../../data/memory.js'
import { keptWords, requireTokens } from '../../data/pruning.js'
import { runPaced } from '../../data/steps.js'
import { CollapsarError, counted } from '../../errors.js'
import { padded } from '../../numeric/lanes.js'
import { parseOptions } from '../../options.js'
import { topicRecord } from '../fitting.js'
import { onEveryRank, runRankedFit } from '../ranked-fit.js'
import { tableCount } from '../shards/shard-tables.js'
import { inCorpusOrder, shardingTask } from '../shards/sharding.js'
import { pruningTask } from '../tasks.js'
import { HdpModel } from './model.js'
import { hdpOutcomeTask } from './outcome.js'
import { hdpSampler } from './sampler.js'
import {
  type HdpOptions,
  type HdpSettings,
  hdpOptionsSchema,
  hdpSettingsSchema,
  resolveHdpSettings,
} from './settings.js'

/** The tables are as wide as the topics that there are, so only the start is certain to be needed. */
function requireRoom(data: CorpusData, settings: HdpSettings): void {
  const { startTopics, maxTopics, shards } = settings
  const { words, tokenCount } = keptWords(data, settings)
  const cells = words.length * padded(startTopics)
  const tables = tableCount(shards, cells)
  const ownTokens = Math.min(tokenCount, data.documents.tokens.length)
  const bytes =
    cells * (4 * tables + 14) + 16 * ownTokens + 10 * Math.min(tokenCount, words.length * maxTopics)
  const what = `An HDP that starts with ${counted(startTopics, 'topic')} over ${counted(words.length, 'word')}`
  const advice = 'Lower "startTopics", or shrink the vocabulary with "maxWords" or "minDocuments".'
  requireMemory(bytes, what, advice)
  if (cells > MOST_ITEMS) {
    const message = `${what} needs about ${formatBytes(bytes)}, in tables of more than 2^31 cells. ${advice}`
    throw new CollapsarError('too-large', message)
  }
}

async function fitContents(contents: CorpusContents, options: unknown): Promise<HdpModel> {
  const { data } = contents
  const given = parseOptions('fitHdp', hdpOptionsSchema, options)
  const resolved = resolveHdpSettings(data, given)
  requireTokens(data, resolved)
  requireRoom(data, resolved)
  const identity = { kind: 'hdp', given, settings: resolved, settingsSchema: hdpSettingsSchema }

  return runRankedFit(data, identity, async (fit) => {
    const { settings } = fit
    const pruned = await fit.run(pruningTask, { data, settings })
    const { wordCounts } = pruned
    const toShard = {
      documents: pruned.documents,
      labels: data.details.labels,
      shards: settings.shards,
    }
    const sharded = await fit.run(shardingTask, toShard)
    const { documents, shards } = sharded
    const [state] = await fit.sample(hdpSampler, { documents, wordCounts, shards, settings })
    const outcome = await fit.run(hdpOutcomeTask, { state, settings, wordCount: wordCounts.length })
    const { topics, assignments, warnings, ...own } = outcome
    const found = {
      topics,
      assignments: await runPaced(inCorpusOrder(assignments, pruned.documents, sharded)),
      warnings: [...sharded.warnings, ...warnings, ...fit.warnings],
      excerpts: given.excerpts,
    }
    const record = { settings, ...(await topicRecord(contents, pruned, found)), ...own }
    return new HdpModel(record, contents.pipeline.tokenizer)
  })
}

/** Fits a hierarchical Dirichlet process (Teh et al. 2006): a topic model that finds its own number of topics. */
export async function fitHdp(corpus: Corpus, options?: HdpOptions): Promise<HdpModel> {
  return onEveryRank('fitHdp', corpus, (contents) => fitContents(contents, options))
}
