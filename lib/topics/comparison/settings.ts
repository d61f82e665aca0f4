// compareTopicCounts's options: their types, their checks and their defaults.

import * as v from 'valibot'
import type { CorpusData } from '../../data/corpus-builder.js'
import { CollapsarError } from '../../errors.js'
import { MOST_TOPICS } from '../../kernels/topic-arrays.js'
import { invalidOption, numberIn, optional, optionGroup, rule, wholeNumber } from '../../options.js'
import type { LdaOptions } from '../lda/options.js'
import {
  type LdaSettings,
  ldaOptionRules,
  ldaSettingRules,
  resolveLdaSettings,
  suitTheirMethod,
  topicCountRule,
} from '../lda/settings.js'

type Without<Options, Name extends string> = Options extends unknown ? Omit<Options, Name> : never

/** Any of `fitLda`'s options apply to every fit. */
export type TopicComparisonOptions = Without<
  LdaOptions,
  'topics' | 'excerpts' | 'links' | 'tree'
> & {
  /** The numbers to try. Default: 2, 5, 10, 20, 40 and 80, or fewer of them in a small corpus. */
  topics?: readonly number[]
  /** The share of the documents to set aside. Default: 0.1. */
  heldOut?: number
  /** How many seeds to fit each number with. Stability needs two. Default: 2. */
  repeats?: number
}

export interface TopicComparisonSettings extends Omit<LdaSettings, 'topics'> {
  topics: readonly number[]
  heldOut: number
  repeats: number
}

const USUAL_COUNTS = [2, 5, 10, 20, 40, 80]

const ownRules = {
  topics: rule<readonly number[]>(
    `a list of 2 to 1000 different whole numbers, from 1 to ${MOST_TOPICS}`,
    (value) =>
      Array.isArray(value) &&
      value.length <= 1000 &&
      new Set(value).size === Math.max(value.length, 2) &&
      value.every((count) => v.is(topicCountRule, count)),
  ),
  heldOut: numberIn(0.001, 0.9),
  repeats: wholeNumber(1, 100),
}

const { excerpts: _, ...sharedRules } = ldaOptionRules

export const comparisonOptionsSchema = optionGroup({ ...sharedRules, ...optional(ownRules) })

export const comparisonSettingsSchema: v.GenericSchema<unknown, TopicComparisonSettings> = v.pipe(
  v.object({ ...ldaSettingRules, ...ownRules }),
  v.check((settings) => suitTheirMethod(settings)),
)

export function resolveComparisonSettings(
  data: CorpusData,
  given: v.InferOutput<typeof comparisonOptionsSchema>,
): TopicComparisonSettings {
  for (const name of ['alpha', 'beta', 'tempering'] as const) {
    if (given[name] !== 'grid' && !Array.isArray(given[name])) continue
    throw invalidOption('compareTopicCounts', name, "neither a list nor 'grid'", given[name])
  }
  if (given.links || given.tree || given.method === 'tree') {
    const message =
      'compareTopicCounts takes no tree prior. Choose the number of topics first, and then add the links.'
    throw new CollapsarError('invalid-option', message)
  }
  const most = Math.max(5, 2 * Math.sqrt(data.documents.starts.length - 1))
  const topics =
    given.topics?.toSorted((a, b) => a - b) ?? USUAL_COUNTS.filter((count) => count <= most)
  const shared = resolveLdaSettings('compareTopicCounts', data, { ...given, topics: topics.at(-1) })
  return { ...shared, topics, heldOut: given.heldOut ?? 0.1, repeats: given.repeats ?? 2 }
}
