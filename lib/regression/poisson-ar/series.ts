// Rows into a series with one row for each step, checked for what a Poisson model cannot take.

import type { Steps } from '../../data/steps.js'
import { allRows, shortList } from '../../data/table-cells.js'
import type { DataSource } from '../../data/table-source.js'
import { counted, describe, type Warning } from '../../errors.js'
import { emptyFrame, type Frame, pickRows, readFrame, valuesOf } from '../frame.js'
import { indexOfVariable, learnVariables, Uses, type Variable } from '../variables.js'
import type { CheckedOptions, PoissonArSettings } from './settings.js'
import { describeStep, learnGrid, ROW_ORDER, stepAt, type TimeGrid, timeAt } from './time-grid.js'

export interface Series {
  variables: Variable[]
  /** A row for each step. Only the count can be missing. */
  frame: Frame
  grid: TimeGrid
  warnings: Warning[]
}

/** A series that is emptier than this most likely has a mistyped time. */
const MOST_STEPS_PER_ROW = 20

export function exposuresOf(
  variables: readonly Variable[],
  frame: Frame,
  { exposure }: Pick<PoissonArSettings, 'exposure'>,
): Float64Array {
  if (exposure === undefined) return emptyFrame(1, frame.rowCount).values.fill(1)
  return valuesOf(frame, indexOfVariable(variables, exposure))
}

/** Each step's count, or -1 where there is none or nothing was exposed. */
export function observedCounts(frame: Frame, exposures: Float64Array): Float64Array {
  return valuesOf(frame, 0).map((count, step) => (count >= 0 && exposures[step] > 0 ? count : -1))
}

export function checkExposures(
  source: DataSource,
  name: string | undefined,
  exposures: Float64Array,
): void {
  const row = exposures.findIndex((exposure) => exposure < 0)
  if (row >= 0)
    throw source.cellError(
      name as string,
      row,
      'but an exposure cannot be negative. Give it as it is, not as a log.',
    )
}

function checkRows(
  source: DataSource,
  variables: Variable[],
  frame: Frame,
  options: CheckedOptions,
): void {
  const counts = valuesOf(frame, 0)
  const exposures = exposuresOf(variables, frame, options)
  checkExposures(source, options.exposure, exposures)
  for (const [row, count] of counts.entries()) {
    if (!Number.isNaN(count) && !(Number.isSafeInteger(count) && count >= 0)) {
      throw source.cellError(
        options.response,
        row,
        'but a count must be a whole number from 0 to 2^53 - 1.',
      )
    }
    if (count > 0 && exposures[row] === 0) {
      throw source.cellError(
        options.exposure as string,
        row,
        `but ${describe(options.response)} is ${count} there. Nothing can be counted without exposure.`,
      )
    }
  }
  for (let variable = 1; variable < variables.length; variable++) {
    const { name } = variables[variable]
    const isTime = name === options.time
    const row = valuesOf(frame, variable).findIndex(
      (value, at) => Number.isNaN(value) && (isTime || !Number.isNaN(counts[at])),
    )
    if (row < 0) continue
    const advice = isTime
      ? 'but every row needs a time.'
      : 'but that row has a count. Fill it in, or make the count missing too.'
    throw source.cellError(name, row, advice)
  }
}

/** The step of each time. No two may share one. */
export function stepsOf(
  source: DataSource,
  name: string,
  grid: TimeGrid,
  times: Float64Array,
): number[] {
  const rowAt = new Map<number, number>()
  return Array.from(times, (time, row) => {
    const step = stepAt(grid, time)
    if (step === undefined) {
      throw source.cellError(
        name,
        row,
        `which is off the series' regular grid, with steps of ${describeStep(grid)} from its first time. Correct it, or add the counts up into even steps.`,
      )
    }
    const earlier = rowAt.get(step)
    if (earlier !== undefined) {
      throw source.cellError(
        name,
        row,
        `which repeats the time of ${source.place(earlier)}. Add their counts up, or fit each series alone.`,
      )
    }
    rowAt.set(step, row)
    return step
  })
}

/** For each step, its row or -1. */
function rowsBySteps(
  source: DataSource,
  name: string,
  grid: TimeGrid,
  times: Float64Array,
): Int32Array {
  const steps = stepsOf(source, name, grid, times)
  const last = steps.reduce((most, step) => Math.max(most, step))
  if (last >= MOST_STEPS_PER_ROW * steps.length) {
    const middle = steps.toSorted((a, b) => a - b)[steps.length >> 1]
    const outlier = steps.indexOf(middle > last / 2 ? 0 : last)
    throw source.cellError(
      name,
      outlier,
      `so that ${counted(steps.length, 'row')} span ${counted(last + 1, 'step')} of ${describeStep(grid)}. Correct it, or add the counts up into longer steps.`,
    )
  }
  const rows = new Int32Array(last + 1).fill(-1)
  for (const [row, step] of steps.entries()) rows[step] = row
  return rows
}

/** Gives each missing value the one before it, or at the start the first that there is. */
function carryForward(values: Float64Array): void {
  let last = values.find((value) => !Number.isNaN(value)) ?? NaN
  for (const [step, value] of values.entries()) {
    if (Number.isNaN(value)) values[step] = last
    else last = value
  }
}

export function* readSeries(source: DataSource, options: CheckedOptions): Steps<Series> {
  const uses = new Uses(source, options.response, options.categories)
  uses.add(options.exposure, 'number')
  uses.add(options.time, 'quantity')
  uses.addTerms(options.fixed ?? [], options.varying)
  const variables = yield* learnVariables(source, uses, allRows(source))
  let frame = yield* readFrame(source, variables, allRows(source))
  checkRows(source, variables, frame, options)
  const warnings: Warning[] = []
  const missing = allRows(source).filter((row) => Number.isNaN(frame.values[row]))
  if (missing.length > 0) {
    const rows = shortList(
      missing.map((row) => row + 1),
      100,
    )
    const message = `${counted(missing.length, 'count')} missing, and kept in the series as unobserved. Rows, counting from 1: ${rows}.`
    warnings.push({ code: 'missing-counts', message })
  }

  let grid = ROW_ORDER
  if (options.time !== undefined) {
    const variable = indexOfVariable(variables, options.time)
    yield
    grid = learnGrid(valuesOf(frame, variable), variables[variable].kind === 'date')
    yield
    const rows = rowsBySteps(source, options.time, grid, valuesOf(frame, variable))
    frame = yield* pickRows(frame, rows)
    const times = valuesOf(frame, variable)
    for (const [step, row] of rows.entries()) if (row < 0) times[step] = timeAt(grid, step)
    const skipped = rows.length - source.rowCount
    if (skipped > 0) {
      const message = `Column ${describe(options.time)} skips ${counted(skipped, 'step')} of ${describeStep(grid)}. They are kept in the series as unobserved, not as counts of 0.`
      warnings.push({ code: 'skipped-steps', message })
    }
  }
  for (let variable = 1; variable < variables.length; variable++) {
    carryForward(valuesOf(frame, variable))
    yield
  }
  return { variables, frame, grid, warnings }
}
