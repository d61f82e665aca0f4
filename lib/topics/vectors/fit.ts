import { withoutExcerpts } from '../../data/document-details.js'
import { runPaced } from '../../data/steps.js'
import { type VectorCorpus, vectorDataOf } from '../../data/vector-corpus.js'
import { parseOptions } from '../../options.js'
import { runFit } from '../../run/fit.js'
import type { VectorTopicModel } from './model.js'
import { moments } from './problem.js'
import { classesOf, modelOf, requireRoom, runCollapsed, runVariational } from './run.js'
import {
  CALLER,
  resolveVectorSettings,
  type VectorTopicsOptions,
  vectorOptionsSchema,
  vectorSettingsSchema,
} from './settings.js'

/**
 * Fits the infinite-word topic model (Waters 2014) to bags of vectors. Its words are Gaussian
 * clusters, whose number it finds.
 */
export async function fitVectorTopics(
  corpus: VectorCorpus,
  options?: VectorTopicsOptions,
): Promise<VectorTopicModel> {
  const data = vectorDataOf(CALLER, corpus)
  const { bags } = data
  const given = parseOptions(CALLER, vectorOptionsSchema, options)
  const { origin, spread } = await runPaced(moments(bags))
  const resolved = resolveVectorSettings(bags, given, spread)
  const labelled = await classesOf(CALLER, data, resolved)
  const { classes, classCount } = labelled
  requireRoom(bags, resolved, resolved.maxClusters)
  const identity = {
    kind: 'vector-topics',
    data: [bags, classes],
    given,
    settings: resolved,
    settingsSchema: vectorSettingsSchema,
  }

  return runFit(identity, async (fit) => {
    const { settings } = fit
    const problem = { bags, origin, classes, classCount }
    const found = await (settings.method === 'collapsed'
      ? runCollapsed(fit, { ...problem, settings })
      : runVariational(fit, { ...problem, settings }))
    const details = given.excerpts === false ? withoutExcerpts(data.details) : data.details
    const warnings = [...found.warnings, ...fit.warnings]
    return modelOf(fit, { origin, settings }, { bags, details }, labelled, { ...found, warnings })
  })
}
