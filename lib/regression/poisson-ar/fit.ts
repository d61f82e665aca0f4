import { runPaced } from '../../data/steps.js'
import { type ColumnOf, type Data, DataSource } from '../../data/table-source.js'
import { joinChains } from '../../diagnostics/draw-table.js'
import { parseOptions } from '../../options.js'
import { requireRoomForDraws } from '../../run/chain.js'
import { runFit } from '../../run/fit.js'
import { summaryTask } from '../posterior.js'
import { PoissonArModel } from './model.js'
import { drawLayout, lagGramsTask, prepareCounts } from './problem.js'
import { poissonArSampler } from './sampler.js'
import {
  type PoissonArOptions,
  poissonArOptionsSchema,
  poissonArSettingsSchema,
} from './settings.js'
import type { CountsState } from './state.js'

function poolLogRates(states: CountsState[], draws: number) {
  const averaged = (pick: (state: CountsState, step: number) => number) =>
    states[0].meanRates.map(
      (_, step) => states.reduce((total, state) => total + pick(state, step), 0) / states.length,
    )
  const meanLogRates = averaged((state, step) => state.meanLogRates[step])
  const variances = averaged((state, step) => {
    const offset = state.meanLogRates[step] - meanLogRates[step]
    return state.squaredDeviations[step] / draws + offset * offset
  })
  return {
    meanRates: averaged((state, step) => state.meanRates[step]),
    meanLogRates,
    sdLogRates: variances.map(Math.sqrt),
  }
}

/**
 * Fits counts over time, off the event loop: a Poisson regression whose coefficients may vary
 * smoothly and whose log rate has autoregressive errors.
 */
export async function fitPoissonAr<Given extends Data>(
  data: Given,
  options: PoissonArOptions<NoInfer<ColumnOf<Given>>>,
): Promise<PoissonArModel> {
  const source = new DataSource('fitPoissonAr', data)
  const given = parseOptions('fitPoissonAr', poissonArOptionsSchema, options)
  const prepared = await runPaced(prepareCounts(source, given))
  const { coding, design, counts, exposures, frame, grid } = prepared
  const { rowCount } = frame
  const { names, width } = drawLayout(coding, prepared.settings, rowCount)
  requireRoomForDraws(prepared.settings, width)
  const identity = {
    kind: 'poisson-ar',
    data: [frame, coding.variables],
    given,
    settings: prepared.settings,
    settingsSchema: poissonArSettingsSchema,
  }

  return runFit(identity, async (fit) => {
    const { settings } = fit
    const lagGrams = await fit.run(lagGramsTask, {
      design,
      stepCount: rowCount,
      order: settings.order,
    })
    const problem = { settings, coding, design, lagGrams, counts, exposures }
    const states = await fit.sample(poissonArSampler, problem, settings.chains)
    const { posterior, warnings } = await fit.run(summaryTask, {
      table: joinChains(names, width, states),
      coding,
    })
    return new PoissonArModel({
      settings,
      warnings: [...prepared.warnings, ...warnings, ...fit.warnings],
      coding,
      rowCount,
      grid,
      posterior,
      training: { frame, ...poolLogRates(states, settings.draws) },
    })
  })
}
