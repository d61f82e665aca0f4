// A fitted curve: finding the one that is asked for, and its band.

import { asDays, shortList } from '../data/table-cells.js'
import { MS_PER_DAY } from '../data/table-dates.js'
import { estimate } from '../diagnostics/quantiles.js'
import { CollapsarError, describe } from '../errors.js'
import {
  invalidOption,
  listOf,
  nonEmptyText,
  optional,
  optionGroup,
  parseOptions,
} from '../options.js'
import type { Coding } from './design.js'
import { curveDraws, type Posterior, placesAlong, spacedDraws } from './posterior.js'
import type { CurveCoding } from './radial-basis.js'
import { type Level, levelRule, placeRule, probabilityRule } from './terms.js'

/** Which curve. The baseline has no `effect`, and only a category's curves have a `level`. */
export interface CurveName {
  effect?: string
  level?: string
  over: string
}

export interface CurveQuery {
  effect?: string
  level?: Level
  over?: string
  /** Where to evaluate it. Default: 101 places across the fitted range. */
  at?: readonly (number | string | Date)[]
  /** The share of the posterior that the band holds at each place. Default: 0.95. */
  probability?: number
}

export interface Curve extends CurveName {
  /** Whether `grid` and `knots` are dates, as milliseconds since 1970. */
  isDate: boolean
  grid: Float64Array
  mean: Float64Array
  median: Float64Array
  lower: Float64Array
  upper: Float64Array
  /** The posterior probability that the effect does not vary at all. */
  probabilityConstant: number
  /** The posterior probability that the curve has a linear term. */
  probabilityLinear: number
  /** Each candidate knot, and the posterior probability that it is used. */
  knots: { at: number; probability: number }[]
  /** The worst along the curve. */
  rhat: number
  essBulk: number
}

const GRID_SIZE = 101
const MOST_DRAWS = 4000

const querySchema = optionGroup(
  optional({
    effect: nonEmptyText,
    level: levelRule,
    over: nonEmptyText,
    at: listOf(placeRule, 'numbers or dates'),
    probability: probabilityRule,
  }),
)

export function curveName({ fixed, variables }: Coding, { base, over }: CurveCoding): CurveName {
  const [factor] = fixed[base].factors
  const effect = factor && variables[factor.variable]
  return {
    ...(effect && { effect: effect.name }),
    ...(factor?.level !== undefined && { level: effect.levels[factor.level] }),
    over: variables[over].name,
  }
}

function findCurve(coding: Coding, { effect, level, over }: CurveQuery): number {
  const names = coding.curves.map((curve) => curveName(coding, curve))
  const matches = names.filter(
    (name) =>
      name.effect === effect &&
      (level === undefined || name.level === String(level)) &&
      (over === undefined || name.over === over),
  )
  if (matches.length === 1) return names.indexOf(matches[0])
  const list = (some: CurveName[]) =>
    shortList(
      some.map((name) => JSON.stringify(name)),
      10,
    )
  const subject = effect === undefined ? 'the baseline' : describe(effect)
  const choices =
    names.length > 0 ? `The curves are ${list(names)}.` : 'Fit with "varying" to get one.'
  const message =
    matches.length > 1
      ? `curve: ${subject} has several curves. Choose one of ${list(matches)}.`
      : `curve: the model has no such curve of ${subject}. ${choices}`
  throw new CollapsarError('invalid-argument', message)
}

export function fittedCurve(coding: Coding, posterior: Posterior, given: unknown): Curve {
  const query = parseOptions(
    'curve',
    querySchema,
    typeof given === 'string' ? { effect: given } : given,
  )
  const index = findCurve(coding, query)
  const curve = coding.curves[index]
  const isDate = coding.variables[curve.over].kind === 'date'
  const places =
    query.at?.map((place) => (isDate ? asDays(place) : place)) ?? placesAlong(curve, GRID_SIZE)
  if (!places.every((place): place is number => Number.isFinite(place))) {
    throw invalidOption('curve', 'at', `a list of ${isDate ? 'dates' : 'numbers'}`, query.at)
  }
  const some = spacedDraws(posterior, MOST_DRAWS)
  const band = places.map((place) =>
    estimate(curveDraws(posterior, coding, curve, place, some), query.probability ?? 0.95),
  )

  const all = spacedDraws(posterior, Infinity)
  const uses = new Float64Array(curve.offsets.length)
  let constant = 0
  for (const start of all) {
    let isConstant = true
    for (let at = 0; at < uses.length; at++) {
      if (posterior.draws[start + posterior.names.length + curve.start + at] === 0) continue
      uses[at]++
      isConstant = false
    }
    if (isConstant) constant++
  }
  const shown = (place: number) => (isDate ? Math.round(place * MS_PER_DAY) : place)
  return {
    ...curveName(coding, curve),
    isDate,
    grid: Float64Array.from(places, shown),
    mean: Float64Array.from(band, ({ mean }) => mean),
    median: Float64Array.from(band, ({ median }) => median),
    lower: Float64Array.from(band, ({ lower }) => lower),
    upper: Float64Array.from(band, ({ upper }) => upper),
    probabilityConstant: constant / all.length,
    probabilityLinear: uses[0] / all.length,
    knots: curve.knots.map((knot, at) => ({
      at: shown(knot),
      probability: uses[at + 1] / all.length,
    })),
    rhat: posterior.curveChecks[2 * index],
    essBulk: posterior.curveChecks[2 * index + 1],
  }
}
