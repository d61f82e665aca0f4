import { runPaced } from '../../data/steps.js'
import { type ColumnOf, type Data, DataSource } from '../../data/table-source.js'
import { joinChains } from '../../diagnostics/draw-table.js'
import { parseOptions } from '../../options.js'
import { requireRoomForDraws } from '../../run/chain.js'
import { runFit } from '../../run/fit.js'
import { summaryTask } from '../posterior.js'
import { MixedModel } from './model.js'
import { drawLayout, prepareMixed } from './problem.js'
import { mixedSampler } from './sampler.js'
import { type MixedModelOptions, mixedOptionsSchema, mixedSettingsSchema } from './settings.js'

/**
 * Fits repeated measurements, off the event loop: a linear mixed model whose coefficients may vary
 * smoothly, and whose errors may be correlated and of unequal variance.
 */
export async function fitMixedModel<Given extends Data>(
  data: Given,
  options: MixedModelOptions<NoInfer<ColumnOf<Given>>>,
): Promise<MixedModel> {
  const source = new DataSource('fitMixedModel', data)
  const given = parseOptions('fitMixedModel', mixedOptionsSchema, options)
  const { problem, training, warnings: dataWarnings } = await runPaced(prepareMixed(source, given))
  const { coding, structure } = problem
  const { names, width } = drawLayout(coding, structure)
  requireRoomForDraws(problem.settings, width)
  const identity = {
    kind: 'mixed-model',
    data: [training.frame, coding.variables],
    given,
    settings: problem.settings,
    settingsSchema: mixedSettingsSchema,
  }

  return runFit(identity, async (fit) => {
    const { settings } = fit
    const states = await fit.sample(mixedSampler, { ...problem, settings }, settings.chains)
    const { posterior, warnings } = await fit.run(summaryTask, {
      table: joinChains(names, width, states),
      coding,
    })
    return new MixedModel({
      settings,
      warnings: [...dataWarnings, ...warnings, ...fit.warnings],
      coding,
      structure,
      rowCount: training.frame.rowCount,
      posterior,
      training,
    })
  })
}
