// Runs the method that the settings name, and checks beforehand that it fits in memory.

import type { CorpusData } from '../../data/corpus-builder.js'
import { formatBytes, MOST_ITEMS, requireMemory } from '../../data/memory.js'
import { keptWords } from '../../data/pruning.js'
import { runPaced } from '../../data/steps.js'
import { CollapsarError, counted } from '../../errors.js'
import { assignmentType } from '../../kernels/topic-arrays.js'
import { padded } from '../../numeric/lanes.js'
import type { Runner } from '../../run/fit.js'
import { hdLdaSampler } from '../shards/hd-lda.js'
import { hdOutcomeTask } from '../shards/hierarchy.js'
import { tableCount } from '../shards/shard-tables.js'
import { inCorpusOrder, shardingTask } from '../shards/sharding.js'
import { startSampler } from '../start.js'
import { cellCountTask } from '../tasks.js'
import { treeOutcomeTask } from '../tree/outcome.js'
import { treeSampler } from '../tree/sampler.js'
import { deterministicLoop } from './deterministic/loop.js'
import { deterministicOutcomeTask } from './deterministic/outcome.js'
import { keepsResponsibilities } from './deterministic/state.js'
import { isSampling } from './methods.js'
import type { Outcome } from './outcome.js'
import { sampledOutcomeTask } from './sampling/outcome.js'
import { ldaSampler } from './sampling/sampler.js'
import type { SamplingProblem } from './sampling/state.js'
import type {
  DeterministicSettings,
  LdaProblem,
  LdaSettings,
  SamplingSettings,
} from './settings.js'

export const ldaTasks = [
  ldaSampler,
  sampledOutcomeTask,
  deterministicLoop,
  deterministicOutcomeTask,
  cellCountTask,
  shardingTask,
  hdLdaSampler,
  hdOutcomeTask,
  startSampler,
  treeSampler,
  treeOutcomeTask,
]

export function requireRoom(
  data: CorpusData,
  settings: LdaSettings,
  hasCheckpoint: boolean,
  sizeOption = 'topics',
): void {
  const { topics, method, alpha, shards } = settings
  const { words, tokenCount } = keptWords(data, settings)
  const documentCells = (data.documents.starts.length - 1) * padded(topics)
  const wordCells = words.length * padded(topics)
  const cellCount = words.reduce((total, word) => total + data.documentFrequencies[word], 0)
  const stored = keepsResponsibilities(method) ? cellCount * topics : 0
  const hasMixtures = !isSampling(method) || method === 'uncollapsed' || alpha === 'mixture'
  // A snapshot copies the state.
  const copies = hasCheckpoint ? 2 : 1
  // The tokens, their index by word, and two copies of the assignments.
  const ownTokens = Math.min(tokenCount, data.documents.tokens.length)
  const forTokens = ownTokens * (4 + 4 + 2 * assignmentType(topics).BYTES_PER_ELEMENT)
  const forTables = isSampling(method)
    ? // The weights, their aliases, their sums and their averages; then the sparse counts.
      wordCells * (4 + 0.5 + 8 * copies + 4) +
      10 * Math.min(wordCells, tokenCount) +
      (hasMixtures ? 10 * documentCells : 0)
    : // The expected counts, their factors or variances, and the result; then the cells, both ways.
      (wordCells + documentCells) * (8 * copies + 8 + 8) + 24 * cellCount + 4 * copies * stored
  const forShards = shards ? 4 * wordCells * tableCount(shards, wordCells) + 8 * ownTokens : 0
  const bytes = forTokens + forTables + forShards
  const what = `A fit of ${counted(topics, 'topic')} over ${counted(words.length, 'word')}`
  const advice =
    stored > 0
      ? `The method '${method}' stores a number for each topic and each of the documents' ${counted(cellCount, 'distinct word')}. Lower "topics", or use the default method or 'variational', which store none.`
      : `Lower "${sizeOption}", or shrink the vocabulary with "maxWords" or "minDocuments".`
  requireMemory(bytes, what, advice)
  if (Math.max(wordCells, stored, hasMixtures ? documentCells : 0) > MOST_ITEMS) {
    const message = `${what} needs about ${formatBytes(bytes)}, in tables of more than 2^31 cells. ${advice}`
    throw new CollapsarError('too-large', message)
  }
}

async function runSampler(runner: Runner, problem: SamplingProblem): Promise<Outcome> {
  const { settings, shards } = problem
  if (shards && settings.method === 'hd-lda') {
    const [state] = await runner.sample(hdLdaSampler, { ...problem, shards })
    return runner.run(hdOutcomeTask, { problem: { ...problem, shards }, state })
  }
  const [state] = await runner.sample(ldaSampler, problem)
  return runner.run(sampledOutcomeTask, { state, settings })
}

export async function runMethod(
  runner: Runner,
  { labels, ...given }: LdaProblem,
): Promise<Outcome> {
  const { method, shards } = given.settings
  if (isSampling(method)) {
    const problem = { ...given, settings: given.settings as SamplingSettings }
    if (shards === undefined) return runSampler(runner, problem)
    const sharded = await runner.run(shardingTask, { documents: given.documents, labels, shards })
    const outcome = await runSampler(runner, {
      ...problem,
      documents: sharded.documents,
      shards: sharded.shards,
    })
    const assignments = await runPaced(inCorpusOrder(outcome.assignments, given.documents, sharded))
    return { ...outcome, assignments, warnings: [...sharded.warnings, ...outcome.warnings] }
  }
  const settings = given.settings as DeterministicSettings
  const problem = { ...given, settings, cellCount: await runner.run(cellCountTask, given) }
  const [state] = await runner.sample(deterministicLoop, problem)
  return runner.run(deterministicOutcomeTask, { state, problem })
}
