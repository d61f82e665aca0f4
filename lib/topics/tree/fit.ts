// fitLda's method 'tree': plain LDA finds the topics, and then the advice is applied.

import type { PrunedCorpus } from '../../data/pruning.js'
import { runPaced } from '../../data/steps.js'
import type { TextPipeline } from '../../data/text-pipeline.js'
import { WordMatcher } from '../../data/word-matcher.js'
import type { Runner } from '../../run/fit.js'
import type { Outcome } from '../lda/outcome.js'
import type { SamplingSettings } from '../lda/settings.js'
import { startFromLda } from '../start.js'
import { compileAdvice } from './compile.js'
import { runTree } from './outcome.js'

export async function fitUnderTree(
  runner: Runner,
  pruned: PrunedCorpus,
  pipeline: TextPipeline,
  settings: SamplingSettings,
): Promise<Outcome> {
  const { documents, wordCounts, vocabulary } = pruned
  const matcher = new WordMatcher(vocabulary, pipeline)
  const { tree, warnings } = await runPaced(
    compileAdvice('fitLda', settings, Number(settings.beta), vocabulary, matcher),
  )
  const start = await startFromLda(runner, pruned, settings)
  return { ...(await runTree(runner, { documents, wordCounts, settings, tree, start })), warnings }
}
