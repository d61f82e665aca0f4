// Effects that have a shape: curves and seasons, in words and with their bands.

import { formatDate } from '../../data/table-dates.js'
import { estimate } from '../../diagnostics/quantiles.js'
import { indicesOfLargest } from '../../numeric/vectors.js'
import type { Curve } from '../../regression/curves.js'
import type { Chart } from '../charts/chart.js'
import { type Layer, plot } from '../charts/plot.js'
import { type Markup, markup } from '../markup.js'
import { figure, shortName } from '../wording.js'
import { chance, change, type Outcome, statement } from './effects.js'
import type { Meaning } from './terms.js'

export interface Shape {
  /** The chart's name. */
  name: string
  chart: Chart
  statement: Markup
}

type Band = Record<'median' | 'lower' | 'upper', ArrayLike<number>>

const SEASON_POINTS = 96
const SEASON_DRAWS = 1000

function bandLayers(x: ArrayLike<number>, band: Band, shown: (value: number) => number): Layer[] {
  const [y, lower, upper] = [band.median, band.lower, band.upper].map((values) =>
    Array.from(values, shown),
  )
  return [
    { mark: 'band', name: '95% band', x, lower, upper },
    { mark: 'line', name: 'Estimate', x, y },
  ]
}

function effectAxis({ isRatio, subject }: Outcome, suffix: string) {
  return {
    y: {
      name: `${isRatio ? 'Rate ratio' : `Change in ${subject}`}${suffix}`,
      type: isRatio ? 'log' : 'linear',
    } as const,
    level: { mark: 'level', y: isRatio ? 1 : 0 } as const,
    shown: (value: number) => (isRatio ? Math.exp(value) : value),
  }
}

/** The baseline has no `meaning`. */
export function curveShape(curve: Curve, meaning: Meaning | undefined, outcome: Outcome): Shape {
  const { grid, median, isDate, probabilityConstant } = curve
  const over = shortName(curve.over)
  const term = curve.level === undefined ? curve.effect : `${curve.effect}=${curve.level}`
  const subject = term === undefined ? 'The baseline' : `The effect of ${shortName(term)}`
  const step = meaning?.step ?? 1
  const { y, level, shown } = effectAxis(outcome, meaning ? ` for ${meaning.label}` : '')
  const baselineAxis = {
    name: `${outcome.isRatio ? 'Rate' : outcome.subject}, with the other terms at 0`,
    type: y.type,
  }
  const chart = plot({
    title: `${subject} over ${over}`,
    x: { name: over, type: isDate ? 'date' : 'linear' },
    y: meaning ? y : baselineAxis,
    layers: [
      ...bandLayers(grid, curve, (value) => shown(step * value)),
      ...(meaning ? [level] : []),
    ],
  })

  const place = (at: number) =>
    isDate
      ? formatDate(grid[at]).slice(0, 10)
      : `${over} ${figure(grid[at]).replace(/^(\d),(\d{3})$/, '$1$2')}`
  const [highest] = indicesOfLargest(median, 1)
  const [lowest] = indicesOfLargest(
    median.map((value) => -value),
    1,
  )
  const [first, last] = [Math.min(lowest, highest), Math.max(lowest, highest)]
  const course = meaning
    ? `The estimate goes from ${change(step * median[first], outcome)} at ${place(first)} to ${change(step * median[last], outcome)} at ${place(last)}, ${meaning.condition}.`
    : `The estimate is ${change(median[last] - median[first], outcome)} at ${place(last)} than at ${place(first)}.`
  const verdict =
    probabilityConstant < 0.05
      ? 'changes'
      : probabilityConstant < 0.25
        ? 'probably changes'
        : probabilityConstant <= 0.75
          ? 'may or may not change'
          : 'probably does not change'
  return {
    name: `curve[${term ?? 'baseline'},${curve.over}]`,
    chart,
    statement: statement(
      markup`${subject} <b>${verdict}</b> with ${over}.`,
      probabilityConstant <= 0.75 && first !== last && course,
      `The probability that it is constant is ${chance(probabilityConstant)}.`,
      meaning?.caveat,
    ),
  }
}

export interface Wave {
  harmonic: number
  isSine: boolean
  draws: Float64Array
}

export interface Season {
  period: number
  /** Absent where the period is in a series' steps. */
  over?: string
  waves: Wave[]
}

/** The names of a series' first steps, until they repeat: its months, or its days of the week. */
export interface Calendar {
  cycle: string
  names: string[]
}

export function seasonShape(
  { period, over, waves }: Season,
  outcome: Outcome,
  calendar?: Calendar,
): Shape {
  const named = over === undefined && calendar?.names.length === period ? calendar : undefined
  const start = over === undefined ? 0.5 : 0
  const stride = Math.ceil(waves[0].draws.length / SEASON_DRAWS)
  const grid = Array.from(
    { length: SEASON_POINTS + 1 },
    (_, at) => start + (period * at) / SEASON_POINTS,
  )
  const thinned = waves.map(({ draws }) => draws.filter((_, at) => at % stride === 0))
  const values = grid.map((place) => {
    const heights = waves.map(({ harmonic, isSine }) =>
      (isSine ? Math.sin : Math.cos)((2 * Math.PI * harmonic * place) / period),
    )
    return thinned[0].map((_, draw) =>
      heights.reduce((sum, height, wave) => sum + height * thinned[wave][draw], 0),
    )
  })
  const points = values.map((draws) => estimate(draws.slice(), 0.95))
  const [median, lower, upper] = (['median', 'lower', 'upper'] as const).map((part) =>
    points.map((point) => point[part]),
  )
  const [peak] = indicesOfLargest(median, 1)
  const [trough] = indicesOfLargest(
    median.map((value) => -value),
    1,
  )
  const swing = estimate(
    values[peak].map((value, draw) => value - values[trough][draw]),
    0.95,
  )

  const cycle =
    named?.cycle ??
    `cycle of ${figure(period, 5)} ${over === undefined ? 'steps' : `in ${shortName(over)}`}`
  const { y, level, shown } = effectAxis(outcome, ', against the average')
  const nameAt = (at: number) => named?.names[(Math.round(grid[at]) - 1) % period]
  const size = change(swing.median, outcome)
  const range = `The 95% interval runs from ${change(swing.lower, outcome)} to ${change(swing.upper, outcome)}.`
  return {
    name: `season[${over ?? 'steps'},${period}]`,
    chart: plot({
      title: `The ${cycle}`,
      x: named
        ? { name: '', labels: named.names.map((name) => name.slice(0, 3)) }
        : {
            name: over === undefined ? 'Step, where the series starts at 1' : 'Place in the cycle',
          },
      y,
      layers: [...bandLayers(grid, { median, lower, upper }, shown), level],
    }),
    statement:
      swing.lower > 0
        ? statement(
            markup`${outcome.subject} is <b>${size}</b> at the peak of its ${cycle} than at the trough.`,
            named && `The peak is around ${nameAt(peak)}, and the trough around ${nameAt(trough)}.`,
            range,
          )
        : statement(
            markup`<b>Not clear:</b> there may be no ${cycle}.`,
            `The estimate is ${size} at the peak.`,
            range,
          ),
  }
}
