import * as v from 'valibot'
import { type Corpus, contentsOf } from '../../data/corpus.js'
import { requireTokens } from '../../data/pruning.js'
import { runPaced } from '../../data/steps.js'
import type { Warning } from '../../errors.js'
import { sum } from '../../numeric/vectors.js'
import { parseOptions } from '../../options.js'
import { type Runner, runFit } from '../../run/fit.js'
import { warningsSchema } from '../../store/inspection.js'
import { coherenceOf } from '../evaluation/coherence.js'
import { likelihoodTask } from '../evaluation/likelihood.js'
import { type Split, splitTask } from '../evaluation/split.js'
import { diversityOf, stabilityOf } from '../evaluation/stability.js'
import { BASELINE_BETA, unigramsTask } from '../evaluation/unigrams.js'
import { corpusIdentity } from '../fitting.js'
import { requireRoom, runMethod } from '../lda/run.js'
import type { LdaSettings } from '../lda/settings.js'
import { leadingWords } from '../leading-words.js'
import { pruningTask } from '../tasks.js'
import { positive, TopicComparison } from './model.js'
import {
  comparisonOptionsSchema,
  comparisonSettingsSchema,
  resolveComparisonSettings,
  type TopicComparisonOptions,
} from './settings.js'

const TOP_WORDS = 10
// Spare topics cost little perplexity, since learned priors empty them. So the lowest can lie anywhere on a plateau.
const NEAR_ENOUGH = 1.01

const trialSchema = v.object({
  perplexity: positive,
  coherence: v.number(),
  words: v.pipe(v.array(v.pipe(v.array(v.number()), v.minLength(1))), v.minLength(1)),
  warnings: warningsSchema,
})

type Trial = v.InferOutput<typeof trialSchema>

const mean = (values: ArrayLike<number>) => sum(values) / values.length

async function tryOnce(runner: Runner, split: Split, settings: LdaSettings): Promise<Trial> {
  const { topics, warnings } = await runMethod(runner, { ...split.training, settings })
  const { perplexity } = await runner.run(likelihoodTask, { topics, documents: split.heldOut })
  return {
    perplexity,
    coherence: mean(await runPaced(coherenceOf(topics, split.training.documents, TOP_WORDS))),
    words: await runPaced(leadingWords(topics, TOP_WORDS)),
    warnings: warnings.map(({ code, message }) => ({
      code,
      message: `With ${settings.topics} topics: ${message}`,
    })),
  }
}

async function summarise(trials: Trial[]) {
  const perplexities = trials.map(({ perplexity }) => perplexity)
  const fits = trials.map(({ words }) => words)
  return {
    perplexity: mean(perplexities),
    perplexities,
    coherence: mean(trials.map(({ coherence }) => coherence)),
    diversity: mean(fits.map(diversityOf)),
    ...(trials.length > 1 && { stability: (await stabilityOf(fits)).overall }),
  }
}

function stillFalling(most: number): Warning {
  const message = `The perplexity is still falling at ${most} topics, the most that were tried. Try more, or choose by coherence and by reading the topics.`
  return { code: 'best-at-edge', message }
}

/** Fits LDA with several numbers of topics, and judges each on documents that it has not seen. */
export async function compareTopicCounts(
  corpus: Corpus,
  options?: TopicComparisonOptions,
): Promise<TopicComparison> {
  const { data } = contentsOf('compareTopicCounts', corpus)
  const given = parseOptions('compareTopicCounts', comparisonOptionsSchema, options)
  const resolved = resolveComparisonSettings(data, given)
  requireTokens(data, resolved)
  requireRoom(data, { ...resolved, topics: Math.max(...resolved.topics) }, false)
  const identity = {
    kind: 'topic-comparison',
    ...corpusIdentity(data, given, resolved),
    settings: resolved,
    settingsSchema: comparisonSettingsSchema,
  }

  return runFit(identity, async (fit) => {
    const { settings } = fit
    const { topics: counts, repeats, seed } = settings
    const { documents, wordCounts } = await fit.run(pruningTask, { data, settings })
    const whole = { documents, wordCounts, seed, caller: 'compareTopicCounts' }
    const split = await fit.run(splitTask, { ...whole, share: settings.heldOut })
    const trials = await fit.trials(counts.length * repeats, trialSchema, (runner, at) => {
      const topics = counts[Math.floor(at / repeats)]
      const ownSeed = (seed % (Number.MAX_SAFE_INTEGER - repeats)) + (at % repeats)
      return tryOnce(runner, split, { ...settings, topics, seed: ownSeed })
    })
    const baseline = (topics: number) =>
      fit.run(unigramsTask, { ...split, topics, beta: BASELINE_BETA, seed })
    const scores = []
    for (const [at, topics] of counts.entries()) {
      const own = await summarise(trials.slice(at * repeats, (at + 1) * repeats))
      scores.push({ topics, ...own, mixtureOfUnigrams: await baseline(topics) })
    }
    const lowest = Math.min(...scores.map(({ perplexity }) => perplexity))
    const [{ topics: best }] = scores.filter(({ perplexity }) => perplexity <= NEAR_ENOUGH * lowest)
    return new TopicComparison({
      settings,
      warnings: [
        ...data.warnings,
        ...trials.flatMap(({ warnings }) => warnings),
        ...(best === counts.at(-1) ? [stillFalling(best)] : []),
        ...fit.warnings,
      ],
      scores,
      best,
      unigram: await baseline(1),
      heldOutDocuments: split.heldOut.starts.length - 1,
      unknown: split.unknown,
    })
  })
}
