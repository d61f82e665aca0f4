// The regular grid on which a series' times lie: numbers, spans of time, or calendar months.

import * as v from 'valibot'
import { MS_PER_DAY } from '../../data/table-dates.js'
import { counted } from '../../errors.js'
import { finite } from '../../options.js'
import { dateOf } from '../frame.js'

export const gridSchema = v.object({
  /** Months are counted from the year 0, and days from 1970. */
  unit: v.picklist(['number', 'day', 'month']),
  start: finite,
  step: v.pipe(finite, v.gtValue(0)),
  /** For months: the day of each, or its last if it is shorter, and the time of that day in days. */
  day: finite,
  clock: finite,
})

export type TimeGrid = v.InferOutput<typeof gridSchema>

export const ROW_ORDER: TimeGrid = { unit: 'number', start: 1, step: 1, day: 0, clock: 0 }

/** Summer time moves a local midnight by an hour. */
const CLOCK_SLACK = 1.01 / 24
/** In steps. It allows for times such as 1969.083 that were rounded. */
const STEP_SLACK = 0.02

function monthStart(month: number): number {
  return new Date(0).setUTCFullYear(0, month, 1) / MS_PER_DAY
}

function timeInMonth({ day, clock }: TimeGrid, month: number): number {
  return Math.min(monthStart(month) + day - 1, monthStart(month + 1) - 1) + clock
}

function monthOf(time: number, clock: number): number {
  const date = dateOf(Math.round(time - clock))
  return 12 * date.getUTCFullYear() + date.getUTCMonth()
}

export function timeAt(grid: TimeGrid, step: number): number {
  const place = grid.start + step * grid.step
  return grid.unit === 'month' ? timeInMonth(grid, place) : place
}

/** The step that a time falls on, counted from 0, or undefined if it falls between two. */
export function stepAt(grid: TimeGrid, time: number): number | undefined {
  const place = grid.unit === 'month' ? monthOf(time, grid.clock) : time
  const step = Math.round((place - grid.start) / grid.step)
  const isDaily = grid.unit !== 'number' && grid.step >= 1
  const slack = isDaily ? CLOCK_SLACK : STEP_SLACK * grid.step
  return Math.abs(timeAt(grid, step) - time) <= slack ? step : undefined
}

/** The smallest of the commonest gaps between neighbours. */
function usualGap(places: Float64Array): number {
  const gaps = places
    .slice(1)
    .map((place, at) => place - places[at])
    .filter((gap) => gap > 0)
    .sort()
  let best = { gap: 1, count: 0 }
  for (let first = 0, end = 1; first < gaps.length; first = end++) {
    while (gaps[end] <= gaps[first] * (1 + STEP_SLACK)) end++
    if (end - first > best.count) best = { gap: gaps[(first + end) >> 1], count: end - first }
  }
  return best.gap
}

function evenGrid(unit: 'number' | 'day', sorted: Float64Array): TimeGrid {
  const gap = usualGap(sorted)
  const grid = { unit, start: sorted[0], step: gap, day: 0, clock: 0 }
  if (unit === 'day' && gap >= 1 - CLOCK_SLACK && Math.abs(gap - Math.round(gap)) <= CLOCK_SLACK) {
    return { ...grid, step: Math.round(gap) }
  }
  if (misfits(grid, sorted) === 0) return grid
  // The rounding of one gap adds up over a long series, so the whole span is tried as well.
  let steps = 0
  for (let at = 1; at < sorted.length; at++)
    steps += Math.round((sorted[at] - sorted[at - 1]) / gap)
  const spanned = { ...grid, step: (sorted[sorted.length - 1] - sorted[0]) / steps }
  return misfits(spanned, sorted) === 0 ? spanned : grid
}

function monthlyGrid(sorted: Float64Array, clock: number): TimeGrid {
  const months = sorted.map((time) => monthOf(time, clock))
  const days = sorted
    .map((time, at) => Math.round(time - clock) - monthStart(months[at]) + 1)
    .sort()
  const grids = [days[days.length >> 1], days[days.length - 1]].map((day) => ({
    unit: 'month' as const,
    start: months[0],
    step: usualGap(months),
    day,
    clock,
  }))
  return bestOf(grids, sorted)
}

function misfits(grid: TimeGrid, sorted: Float64Array): number {
  return sorted.filter((time) => stepAt(grid, time) === undefined).length
}

function bestOf(grids: TimeGrid[], sorted: Float64Array): TimeGrid {
  const counts = grids.map((grid) => misfits(grid, sorted))
  return grids[counts.indexOf(Math.min(...counts))]
}

/** The grid that fits the most of these times, which are in days if they are dates. */
export function learnGrid(times: Float64Array, areDates: boolean): TimeGrid {
  const sorted = times.toSorted()
  if (!areDates) return evenGrid('number', sorted)
  const even = evenGrid('day', sorted)
  if (even.step < 27) return even
  // A local midnight east of Greenwich falls on the day before in UTC.
  const clock = sorted[0] - Math.floor(sorted[0])
  return bestOf([monthlyGrid(sorted, clock), monthlyGrid(sorted, clock - 1), even], sorted)
}

export function describeStep({ unit, step }: TimeGrid): string {
  if (unit === 'number') return String(Number(step.toPrecision(6)))
  if (unit === 'month' || step >= 1) return counted(step, unit)
  return step >= 1 / 25 ? counted(24 * step, 'hour') : counted(86_400 * step, 'second')
}
