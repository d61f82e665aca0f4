import { type Corpus, contentsOf, createCorpus } from '../../data/corpus.js'
import type { CorpusData } from '../../data/corpus-builder.js'
import { requireMemory } from '../../data/memory.js'
import { keptWords, requireTokens } from '../../data/pruning.js'
import { runPaced } from '../../data/steps.js'
import { counted } from '../../errors.js'
import { sum } from '../../numeric/vectors.js'
import { parseOptions } from '../../options.js'
import { runFit } from '../../run/fit.js'
import { type CountMatrix, checkCountMatrix } from '../count-matrix.js'
import { corpusIdentity, notConverged, topicRecord } from '../fitting.js'
import { cellCountTask, pruningTask } from '../tasks.js'
import { DualTopicModel } from './model.js'
import { dualOutcomeTask } from './outcome.js'
import { dualSampler } from './sampler.js'
import {
  type DualTopicsOptions,
  type DualTopicsSettings,
  dualOptionsSchema,
  dualSettingsSchema,
  resolveDualSettings,
} from './settings.js'

/** Each column's word is its number. */
async function corpusOf(matrix: CountMatrix): Promise<Corpus> {
  await runPaced(checkCountMatrix('fitDualTopics', matrix, 'whole'))
  function* documents() {
    for (const row of matrix) {
      const counts = Array.from(row)
      const filled = Array.from(counts.keys()).filter((column) => counts[column] > 0)
      yield { tokens: filled.map(String), counts: filled.map((column) => counts[column]) }
    }
  }
  return createCorpus(documents())
}

function requireRoom(data: CorpusData, settings: DualTopicsSettings, hasCheckpoint: boolean): void {
  const { rowTopics, topics, method } = settings
  const { words, tokenCount } = keptWords(data, settings)
  const cellCount = sum(words.map((word) => data.documentFrequencies[word]))
  const stored = method === 'cvb0' ? 4 * cellCount * rowTopics * topics : 0
  const tables = 32 * (data.documents.starts.length * rowTopics + words.length * topics)
  const bytes = (hasCheckpoint ? 2 : 1) * (stored + tables) + 16 * tokenCount
  const what = `A fit of ${rowTopics} by ${topics} topics to ${counted(cellCount, 'cell')}`
  const instead =
    stored > 0 ? ", or use the method 'collapsed', which stores no table for each cell" : ''
  requireMemory(bytes, what, `Lower "topics" or "rowTopics"${instead}.`)
}

/** Co-clusters the rows and the columns of a matrix of counts, or a corpus's documents and words. */
export async function fitDualTopics(
  counts: Corpus | CountMatrix,
  options?: DualTopicsOptions,
): Promise<DualTopicModel> {
  const given = parseOptions('fitDualTopics', dualOptionsSchema, options)
  const contents = contentsOf(
    'fitDualTopics',
    Array.isArray(counts) ? await corpusOf(counts) : counts,
  )
  const { data } = contents
  const resolved = resolveDualSettings(data, given)
  requireTokens(data, resolved)
  requireRoom(data, resolved, given.checkpoint !== undefined)
  const identity = {
    kind: 'dual-topics',
    ...corpusIdentity(data, given, resolved),
    settings: resolved,
    settingsSchema: dualSettingsSchema,
  }

  return runFit(identity, async (fit) => {
    const { settings } = fit
    const pruned = await fit.run(pruningTask, { data, settings })
    const matrix = { documents: pruned.documents, wordCounts: pruned.wordCounts }
    const problem = { ...matrix, settings, cellCount: await fit.run(cellCountTask, matrix) }
    const [state] = await fit.sample(dualSampler, problem)
    const { rows, blocks, ...outcome } = await fit.run(dualOutcomeTask, { problem, state })
    const warnings = [...fit.warnings]
    if (settings.method === 'cvb0' && !state.isConverged) {
      warnings.push(notConverged(settings.iterations, settings.tolerance, state.change))
    }
    const record = await topicRecord(contents, pruned, {
      ...outcome,
      warnings,
      excerpts: given.excerpts,
    })
    const own = { rows, blocks, trace: state.trace }
    return new DualTopicModel({ settings, ...record, ...own }, contents.pipeline.tokenizer)
  })
}
