// Grows a model of bags of vectors as documents arrive.

import { allocateShared, MOST_ITEMS } from '../../data/memory.js'
import { inSlices, runPaced, type Steps } from '../../data/steps.js'
import type { Strings } from '../../data/strings.js'
import {
  corpusOf,
  gatherMany,
  type VectorCorpus,
  type VectorData,
  type VectorDocuments,
} from '../../data/vector-corpus.js'
import { CollapsarError, describe } from '../../errors.js'
import { cheapestMatching } from '../../numeric/matching.js'
import { optional, optionGroup, parseOptions, wholeNumber } from '../../options.js'
import { resolveSeed, runFit } from '../../run/fit.js'
import { type FitOptions, fitOptionRules } from '../../run/run-options.js'
import { type Globals, logitsFor } from './globals.js'
import { trainingOf, type VectorTopicModel, vectorRecordOf } from './model.js'
import { firstAlphas, type Mixture, widthOf } from './problem.js'
import { usualAlpha } from './record.js'
import { briefly, classesOf, inferAll, modelOf, requireRoom, runVariational } from './run.js'
import {
  ownRules,
  type SettingsFor,
  USUAL,
  usualClusterCount,
  vectorSettingsSchema,
} from './settings.js'

const CALLER = 'extendVectorTopics'
const PASSES_ALONE = 50
const MERGING_RATE = 0.5

export interface ExtendVectorTopicsOptions extends FitOptions {
  /** The most clusters that the new documents may bring. Default: as for `fitVectorTopics`, on them alone. */
  maxClusters?: number
  /** Passes over all the documents, of two steps each, which merge what was found twice. Default: 10. */
  iterations?: number
}

const optionsSchema = optionGroup({
  ...optional({ maxClusters: wholeNumber(1, 10_000), iterations: ownRules.iterations }),
  ...fitOptionRules,
})

function joined<List extends Uint8Array | Uint32Array | Float32Array | Float64Array>(
  first: List,
  second: ArrayLike<number>,
): List {
  const whole = allocateShared<List>(first.constructor as never, first.length + second.length)
  whole.set(first)
  whole.set(second, first.length)
  return whole
}

const joinedStarts = (first: Uint32Array, second: Uint32Array) =>
  joined(
    first,
    second.subarray(1).map((start) => start + first[first.length - 1]),
  )

const joinedStrings = (first: Strings, second: Strings): Strings => ({
  starts: joinedStarts(first.starts, second.starts),
  bytes: joined(first.bytes, second.bytes),
})

function joinedData(old: VectorData, added: VectorData): VectorData {
  if (old.bags.values.length + added.bags.values.length > MOST_ITEMS) {
    throw new CollapsarError(
      'too-large',
      `${CALLER}: together the documents have more than ${MOST_ITEMS} values.`,
    )
  }
  const [before, after] = [old.details, added.details]
  const excerpts =
    before.excerpts && after.excerpts && joinedStrings(before.excerpts, after.excerpts)
  return {
    bags: {
      ...old.bags,
      starts: joinedStarts(old.bags.starts, added.bags.starts),
      values: joined(old.bags.values, added.bags.values),
    },
    details: {
      ids: joinedStrings(before.ids, after.ids),
      labels: joinedStrings(before.labels, after.labels),
      ...(excerpts && { excerpts }),
    },
  }
}

/** For each old topic, the new one whose shares of the same documents are nearest. */
export function* matchTopics(
  old: Float64Array,
  fresh: Float64Array,
  topics: number,
): Steps<number[]> {
  const costs = Array.from({ length: topics }, () => new Float64Array(topics))
  const addRows = (from: number, to: number) => {
    for (let row = from * topics; row < to * topics; row += topics) {
      for (const [topic, own] of costs.entries()) {
        // The squares add up alike under every matching, so only the products tell.
        for (let other = 0; other < topics; other++)
          own[other] -= old[row + topic] * fresh[row + other]
      }
    }
  }
  yield* inSlices(old.length / topics, addRows, Math.ceil(65536 / (topics * topics)))
  return yield* cheapestMatching(costs)
}

function sideBySide(old: Mixture, fresh: Mixture, partners: number[], width: number): Globals {
  const topics = partners.length
  const clusterSums = joined(old.clusterSums, fresh.clusterSums)
  const renumbered = fresh.atomCounts.map(
    (_, at) => fresh.atomCounts[at - (at % topics) + partners[at % topics]],
  )
  const atomClusters = joined(
    old.atomClusters,
    fresh.atomClusters.map((cluster) => cluster + old.clusterSums.length / width),
  )
  return {
    clusterSums,
    atomCounts: joined(old.atomCounts, renumbered),
    logits: logitsFor(atomClusters, clusterSums.length / width),
  }
}

/**
 * A new model of the old documents and these, with any clusters that they bring. The topics keep
 * their numbers. It is a heuristic, and much quicker than fitting afresh.
 */
export async function extendVectorTopics(
  model: VectorTopicModel,
  documents: VectorDocuments | VectorCorpus,
  options?: ExtendVectorTopicsOptions,
): Promise<VectorTopicModel> {
  const record = vectorRecordOf(model)
  if (!record) {
    throw new CollapsarError(
      'invalid-argument',
      `${CALLER} needs a model from fitVectorTopics, but got ${describe(model)}.`,
    )
  }
  const given = parseOptions(CALLER, optionsSchema, options)
  const { origin, mixture } = record
  const { starts, values, details } = trainingOf(CALLER, record)
  const added = await gatherMany(CALLER, documents, model.dimensions, given.signal)
  const addedCount = corpusOf(added).documentCount
  const all = joinedData({ bags: { starts, values, dimensions: model.dimensions }, details }, added)
  const { topics, alpha, concentration, topConcentration, clusterPrior } = record.settings
  const resolved: SettingsFor<'stochastic'> = {
    ...{
      method: 'stochastic',
      topics,
      alpha,
      concentration,
      topConcentration,
      clusterPrior,
      decay: USUAL.decay,
      delay: USUAL.delay,
    },
    maxClusters: given.maxClusters ?? usualClusterCount(added.bags),
    iterations: given.iterations ?? 10,
    batchSize: Math.ceil((model.documentCount + addedCount) / 2),
    seed: resolveSeed(given),
  }
  const labelled = await classesOf(CALLER, all, resolved)
  const { classes, classCount } = labelled
  requireRoom(all.bags, resolved, model.clusterCount + resolved.maxClusters)
  const identity = {
    kind: 'vector-topics',
    data: [all.bags, classes, mixture],
    given,
    settings: resolved,
    settingsSchema: vectorSettingsSchema,
  }

  return runFit(identity, async (fit) => {
    const settings = fit.settings as typeof resolved
    const alone = briefly(
      { bags: added.bags, origin, classes: new Uint32Array(addedCount), classCount: 1, settings },
      PASSES_ALONE,
    )
    const { mixture: fresh } = await runVariational(fit, alone)
    const underOld = await inferAll(fit, record, mixture, added.bags, usualAlpha(record))
    const underNew = await inferAll(fit, alone, fresh, added.bags, fresh.alphas)
    const partners = await runPaced(matchTopics(underOld.mixtures, underNew.mixtures, topics))
    const problem = { bags: all.bags, origin, classes, classCount, settings }
    const start = {
      globals: sideBySide(mixture, fresh, partners, widthOf(origin)),
      alphas: firstAlphas(problem),
      rate: MERGING_RATE,
    }
    const found = await runVariational(fit, { ...problem, start })
    return modelOf(fit, problem, all, labelled, {
      ...found,
      warnings: [...found.warnings, ...fit.warnings],
    })
  })
}
