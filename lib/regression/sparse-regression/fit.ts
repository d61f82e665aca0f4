import { runPaced } from '../../data/steps.js'
import { type ColumnOf, type Data, DataSource } from '../../data/table-source.js'
import { convergenceWarnings, packSummaries } from '../../diagnostics/summary.js'
import type { Warning } from '../../errors.js'
import { parseOptions } from '../../options.js'
import { requireRoomForDraws } from '../../run/chain.js'
import { type Fit, runFit } from '../../run/fit.js'
import { selectionSummaryTask } from './answers.js'
import { sampledOutcomeTask, selectionSampler } from './chains.js'
import { shareAmongCopiesTask } from './copies.js'
import { enumeratedOutcomeTask, enumerationSampler } from './enumeration.js'
import { meanFieldOutcomeTask, meanFieldSampler } from './mean-field.js'
import { SparseRegressionModel } from './model.js'
import type { Outcome } from './outcome.js'
import { crossProductsTask, prepareSelection, type SelectionProblem } from './problem.js'
import {
  isSampled,
  type SparseRegressionOptions,
  type SparseRegressionSettings,
  sparseOptionsSchema,
  sparseSettingsSchema,
} from './settings.js'
import { hasLevelled } from './subsets.js'

/** About the numbers that one draw holds, for the check on memory. */
const USUAL_DRAW_WIDTH = 32

function unsettled(option: string): Warning[] {
  return [
    {
      code: 'not-converged',
      message: `The variational fit had not settled when it stopped. Raise "${option}".`,
    },
  ]
}

async function solve(
  fit: Fit<SparseRegressionSettings>,
  problem: SelectionProblem,
  bySampling: boolean,
): Promise<[Outcome, Warning[]]> {
  const { method, chains } = problem.settings
  if (bySampling) {
    const states = await fit.sample(selectionSampler, problem, chains)
    const hasSettled = method === 'mcmc' || states.every(({ settled }) => settled)
    return [await fit.run(sampledOutcomeTask, states), hasSettled ? [] : unsettled('warmup')]
  }
  const outcome =
    method === 'mean-field'
      ? await fit.run(meanFieldOutcomeTask, {
          problem,
          state: (await fit.sample(meanFieldSampler, problem))[0],
        })
      : await fit.run(enumeratedOutcomeTask, {
          problem,
          state: (await fit.sample(enumerationSampler, problem))[0],
        })
  return [
    outcome,
    method === 'enumerate' || hasLevelled(outcome.bound) ? [] : unsettled('iterations'),
  ]
}

/** Finds which predictors matter in a linear regression, off the event loop, under a spike-and-slab prior. */
export async function fitSparseRegression<Given extends Data>(
  data: Given,
  options: SparseRegressionOptions<NoInfer<ColumnOf<Given>>>,
): Promise<SparseRegressionModel> {
  const source = new DataSource('fitSparseRegression', data)
  const given = parseOptions('fitSparseRegression', sparseOptionsSchema, options)
  const prepared = await runPaced(prepareSelection(source, given))
  const { regression, coding, frame, origin } = prepared
  requireRoomForDraws(regression.settings, USUAL_DRAW_WIDTH)
  const identity = {
    kind: 'sparse-regression',
    data: [frame, coding.variables],
    given,
    settings: regression.settings,
    settingsSchema: sparseSettingsSchema,
  }

  return runFit(identity, async (fit) => {
    const { settings } = fit
    const problem = await fit.run(crossProductsTask, { ...regression, settings })
    const bySampling = isSampled(settings, prepared.candidateCount)
    const [found, warnings] = await solve(fit, problem, bySampling)
    const isVariational = settings.method === 'structured' || settings.method === 'mean-field'
    const outcome = isVariational
      ? await fit.run(shareAmongCopiesTask, { problem, outcome: found })
      : found
    const rows = await fit.run(selectionSummaryTask, {
      outcome,
      origin,
      coding,
      chains: settings.chains,
    })
    return new SparseRegressionModel({
      settings,
      warnings: [
        ...prepared.warnings,
        ...warnings,
        ...(bySampling ? convergenceWarnings(rows) : []),
        ...fit.warnings,
      ],
      coding,
      rowCount: frame.rowCount,
      origin,
      outcome,
      summary: { names: rows.map(({ name }) => name), values: packSummaries(rows) },
      training: { frame },
    })
  })
}
