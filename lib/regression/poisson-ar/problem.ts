// What the chains of a model of counts work on, and how its draws are laid out.

import { allocate, allocateShared, MOST_ITEMS, requireMemory } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import type { DataSource } from '../../data/table-source.js'
import { counted, describe } from '../../errors.js'
import { lagBlockCount } from '../../kernels/latent-series.js'
import { dot } from '../../numeric/dense.js'
import type { Task } from '../../run/task.js'
import { type Coding, learnDesign } from '../design.js'
import { requireIdentified } from '../g-prior.js'
import { exposuresOf, observedCounts, readSeries } from './series.js'
import {
  type CheckedOptions,
  type PoissonArSettings,
  resolvePoissonArSettings,
} from './settings.js'

export interface CountsProblem {
  settings: PoissonArSettings
  coding: Coding
  design: Float64Array
  lagGrams: Float64Array
  /** -1 where there is none. */
  counts: Float64Array
  exposures: Float64Array
}

/** Where each part of a draw starts. The coefficients in the data's units come first. */
export function drawLayout(
  coding: Coding,
  { order, latent }: PoissonArSettings,
  stepCount: number,
) {
  const rho = coding.fixed.length
  const sigma2 = rho + order
  const coefficients = sigma2 + 2
  const lastErrors = coefficients + coding.scales.length
  const logRates = lastErrors + order
  const names = [
    ...coding.fixed.map(({ name }) => `beta[${name}]`),
    ...Array.from({ length: order }, (_, lag) => `rho[${lag + 1}]`),
    'sigma2',
    'logKappa',
  ]
  return {
    names,
    rho,
    sigma2,
    coefficients,
    lastErrors,
    logRates,
    width: logRates + (latent ? stepCount : 0),
  }
}

export type DrawLayout = ReturnType<typeof drawLayout>

function requireEnough(
  source: DataSource,
  counts: Float64Array,
  needed: number,
  settings: PoissonArSettings,
): void {
  const observed = counts.filter((count) => count >= 0).length
  if (observed >= needed) return
  throw source.error(
    `column ${describe(settings.response)} has a count in only ${counted(observed, 'row')}, which is too few. Order ${settings.order} and these terms need at least ${needed}. Lower "order", or use fewer terms.`,
  )
}

export function* prepareCounts(source: DataSource, options: CheckedOptions) {
  const { caller } = source
  const { variables, frame, grid, warnings } = yield* readSeries(source, options)
  const settings = resolvePoissonArSettings(options, frame.rowCount)
  const exposures = exposuresOf(variables, frame, settings)
  const counts = observedCounts(frame, exposures)
  requireEnough(source, counts, 2 * settings.order + 2, settings)
  const { coding, design } = yield* learnDesign(
    caller,
    variables,
    frame,
    settings.fixed,
    settings.varying,
  )
  requireEnough(source, counts, 2 * settings.order + coding.fixed.length + 1, settings)
  yield* requireIdentified(caller, coding, design, frame.rowCount)
  if (settings.priors.intercept === 'flat' && !counts.some((count) => count > 0)) {
    throw source.error(
      `column ${describe(settings.response)} is 0 in every row, which leaves a flat intercept with no lower bound. For a proper prior, set priors: { intercept: 'g-prior' }.`,
    )
  }
  const cells = lagBlockCount(settings.order) * coding.scales.length * coding.scales.length
  const what = `Order ${settings.order} with ${counted(coding.scales.length, 'column')}`
  requireMemory(
    cells > MOST_ITEMS ? Infinity : 8 * cells,
    what,
    'Lower "order", or use fewer knots.',
  )
  return { settings, coding, design, counts, exposures, frame, grid, warnings }
}

type LagInput = { design: Float64Array; stepCount: number; order: number }

/** The blocks that `lagWeights` combines into the filtered design's Gram matrix, for any ρ. */
export const lagGramsTask: Task<LagInput, Float64Array> = {
  name: 'poisson-ar/lag-grams',
  *run({ design, stepCount, order }): Steps<Float64Array> {
    const columnCount = design.length / stepCount
    const cells = columnCount * columnCount
    const grams = allocateShared(Float64Array, lagBlockCount(order) * cells)
    const differences = allocate(Float64Array, order > 0 ? design.length : 0)
    for (let at = 1; at < differences.length; at++) differences[at] = design[at] - design[at - 1]
    // Tap 0 is a column itself, and tap i its difference i - 1 steps back.
    const valuesOf = (tap: number) => (tap === 0 ? design : differences)
    const startOf = (tap: number, column: number) =>
      column * stepCount + order - Math.max(tap - 1, 0)
    const product = (i: number, a: number, j: number, b: number) =>
      dot(valuesOf(i), startOf(i, a), valuesOf(j), startOf(j, b), stepCount - order)

    for (let a = 0; a < columnCount; a++) {
      for (let b = 0; b <= a; b++) {
        let block = 0
        const append = (entry: number) => {
          grams[block * cells + a * columnCount + b] = entry
          grams[block++ * cells + b * columnCount + a] = entry
        }
        append(dot(design, a * stepCount, design, b * stepCount, order))
        for (let i = 0; i <= order; i++) {
          for (let j = 0; j < i; j++) append(product(i, a, j, b) + product(j, a, i, b))
          append(product(i, a, i, b))
        }
        yield
      }
    }
    return grams
  },
}
