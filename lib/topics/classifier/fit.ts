import { requireMemory } from '../../data/memory.js'
import { runPaced } from '../../data/steps.js'
import { counted } from '../../errors.js'
import { optional, optionGroup, parseOptions } from '../../options.js'
import { resolveSeed, runFit } from '../../run/fit.js'
import { type FitOptions, fitOptionRules } from '../../run/run-options.js'
import { classIndices, describeResponse } from '../supervised/response.js'
import { checkFeatures, featureRows, type TopicFeatures } from './features.js'
import {
  classifierRules,
  classifierSettingsSchema,
  labelsOfRows,
  type RowLabels,
  TopicClassifier,
} from './model.js'
import { classifierTraining } from './training.js'

const CALLER = 'fitTopicClassifier'
const PENALTIES = [0.1, 0.3, 1, 3, 10]

export interface TopicClassifierOptions extends FitOptions {
  /** The cost of a document inside the margin. `'grid'` tries five by cross-validation, and is the default. */
  penalty?: number | 'grid'
  /** For that search. Default: 10. */
  folds?: number
}

const optionsSchema = optionGroup({ ...optional(classifierRules), ...fitOptionRules })

/**
 * Fits a support-vector machine with the histogram-intersection kernel to any topic model's
 * `topicFeatures`. Rows without a label are skipped.
 */
export async function fitTopicClassifier(
  features: TopicFeatures,
  labels: RowLabels,
  options?: TopicClassifierOptions,
): Promise<TopicClassifier> {
  checkFeatures(CALLER, features)
  const given = parseOptions(CALLER, optionsSchema, options)
  const labelled = labelsOfRows(CALLER, features, labels).filter(({ label }) => label !== undefined)
  const response = describeResponse(CALLER, labelled, 'class')
  const positions = labelled.map(({ id }) => id as number)
  const topicCount = features[positions[0]]?.length ?? 0
  const rows = await runPaced(featureRows(CALLER, features, positions, topicCount))
  const classes = classIndices(response, labelled)
  const resolved = {
    penalty: given.penalty ?? 'grid',
    folds: given.folds ?? 10,
    seed: resolveSeed(given),
  }
  const machines = response.classes.length * (resolved.penalty === 'grid' ? resolved.folds + 1 : 1)
  const what = `A classifier of ${counted(classes.length, 'document')}`
  requireMemory(
    24 * machines * (classes.length + rows.featureCount),
    what,
    'Lower "folds", or give a "penalty".',
  )
  const identity = {
    kind: 'topic-classifier',
    data: [rows, classes],
    given,
    settings: resolved,
    settingsSchema: classifierSettingsSchema,
  }

  return runFit(identity, async (fit) => {
    const { settings } = fit
    const { penalty, folds, seed } = settings
    const search =
      penalty === 'grid'
        ? { penalties: PENALTIES, foldCount: Math.min(folds, classes.length) }
        : { penalties: [penalty], foldCount: 0 }
    const [{ accuracies, best }] = await fit.sample(classifierTraining, {
      features: rows,
      classes,
      classCount: response.classes.length,
      seed,
      ...search,
    })
    return new TopicClassifier({
      settings,
      warnings: fit.warnings,
      topicCount,
      documentCount: classes.length,
      classes: response.classes,
      penalty: search.penalties[accuracies.indexOf(Math.max(...accuracies))],
      grid:
        penalty === 'grid'
          ? PENALTIES.map((each, at) => ({ penalty: each, accuracy: accuracies[at] }))
          : [],
      weights: best,
    })
  })
}
