// Rows into what the chains of a mixed model work on, and how its draws are laid out.

import { allocateShared } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { completeRows } from '../../data/table-cells.js'
import type { DataSource } from '../../data/table-source.js'
import { mean, quantile, variance } from '../../diagnostics/quantiles.js'
import { CollapsarError, counted, describe } from '../../errors.js'
import { distanceBetween, type Groups } from '../../kernels/group-grams.js'
import { addScaled, dot, SINGULAR } from '../../numeric/dense.js'
import { invalidOption } from '../../options.js'
import { type Coding, columnOf, learnDesign } from '../design.js'
import { canonicalOrder, pickRows, readFrame, requireVarying, valuesOf } from '../frame.js'
import { requireIdentified } from '../g-prior.js'
import { requireSeasonsOver } from '../terms.js'
import { indexOfVariable, learnVariables, Uses } from '../variables.js'
import { covarianceNames, positionSize } from './covariance.js'
import { type CheckedOptions, type MixedModelSettings, resolveMixedSettings } from './settings.js'
import {
  covariatesOf,
  groupStartsOf,
  learnStructure,
  positionsOf,
  type Structure,
} from './structure.js'

export interface MixedProblem {
  settings: MixedModelSettings
  coding: Coding
  structure: Structure
  groups: Groups
  design: Float64Array
  /** Less `origin`, which a flat intercept takes up, so that sums of squares keep their digits. */
  response: Float64Array
  origin: number
}

/** A group of places needs a dense factor, whose cost is the cube of its size. */
const MOST_PLACES = 1000

/** Where each part of a draw starts. The coefficients in the data's units come first. */
export function drawLayout(coding: Coding, structure: Structure) {
  const names = [
    ...coding.fixed.map(({ name }) => `beta[${name}]`),
    ...covarianceNames(structure),
    'logKappa',
  ]
  const sigma2 = names.length + coding.scales.length
  return {
    names,
    coefficients: names.length,
    sigma2,
    position: sigma2 + 1,
    width: sigma2 + 1 + positionSize(structure),
  }
}

/** The residual variance of least squares on the fixed columns, and a line and three knots a curve. */
function* residualVariance(
  coding: Coding,
  design: Float64Array,
  response: Float64Array,
): Steps<number> {
  const rowCount = response.length
  const someOf = ({ start, knots }: Coding['curves'][number]) =>
    [0, 1, 2, 3].map((quarter) => start + Math.ceil((quarter * knots.length) / 4))
  const columns = new Set([...coding.fixed.keys(), ...coding.curves.flatMap(someOf)])
  const centre = mean(response)
  const residuals = response.map((value) => value - centre)
  const basis: Float64Array[] = []
  const removeFrom = (target: Float64Array, unit: Float64Array) =>
    addScaled(target, -dot(target, 0, unit, 0, rowCount), unit, 0, rowCount)
  for (const column of columns) {
    const rest = columnOf(design, rowCount, column).slice()
    for (const unit of basis) removeFrom(rest, unit)
    const squares = dot(rest, 0, rest, 0, rowCount)
    if (squares > SINGULAR * rowCount && basis.length + 2 < rowCount) {
      const unit = rest.map((value) => value / Math.sqrt(squares))
      removeFrom(residuals, unit)
      basis.push(unit)
    }
    yield
  }
  const unexplained = dot(residuals, 0, residuals, 0, rowCount) / (rowCount - basis.length)
  return Math.max(unexplained, SINGULAR * variance(response))
}

/** The median distance from a row to its neighbour in its group. No two may be in one place. */
function* usualDistance(
  source: DataSource,
  names: string[],
  positions: Float64Array,
  starts: Uint32Array,
  sourceRows: Uint32Array,
): Steps<number> {
  const distances: number[] = []
  for (let group = 1; group < starts.length; group++) {
    const [start, end] = [starts[group - 1], starts[group]]
    if (names.length === 2 && end - start > MOST_PLACES) {
      const message = `${source.caller}: a group has ${counted(end - start, 'row')}, but correlation over two coordinates allows ${MOST_PLACES}. Use smaller groups.`
      throw new CollapsarError('too-large', message)
    }
    for (let row = start + 1; row < end; row++) {
      let nearest = distanceBetween(positions, row, positions, row - 1, names.length)
      if (nearest === 0) {
        const [first, second] = [sourceRows[row - 1], sourceRows[row]].sort((a, b) => a - b)
        const problem = `tied with ${source.place(first)} in the same group, which makes their correlation 1. Average the two rows, or leave out "correlation".`
        throw source.cellError(names[0], second, problem)
      }
      for (let other = start; names.length === 2 && other < end; other++) {
        if (other !== row)
          nearest = Math.min(nearest, distanceBetween(positions, row, positions, other, 2))
      }
      distances.push(nearest)
    }
    yield
  }
  if (distances.length === 0)
    throw source.error(
      'every group has one row, so no errors can be correlated. Leave out "correlation".',
    )
  return quantile(Float64Array.from(distances).sort(), 0.5)
}

function usesOf(source: DataSource, options: CheckedOptions, axes: string[]): Uses {
  const { group, random, fixed = [], variance = [] } = options
  if (group === undefined && random && random.length > 0) {
    throw invalidOption(source.caller, 'group', 'given when there are random slopes', group)
  }
  const terms = [...fixed, ...(random || []), ...variance]
  requireSeasonsOver(source.caller, terms)
  const uses = new Uses(source, options.response, options.categories)
  uses.add(group, 'category')
  for (const axis of axes) uses.add(axis, 'quantity')
  uses.addTerms(terms, options.varying)
  return uses
}

export function* prepareMixed(source: DataSource, options: CheckedOptions) {
  const { caller } = source
  const axes = [options.correlation?.over ?? []].flat()
  const uses = usesOf(source, options, axes)
  const { rows, warnings } = yield* completeRows(source, uses.byName.keys())
  const variables = yield* learnVariables(source, uses, rows)
  const group = options.group === undefined ? undefined : indexOfVariable(variables, options.group)
  if (group !== undefined && variables[group].levels.length < 2) {
    throw source.error(
      `column ${describe(options.group)} has a single group, ${describe(variables[group].levels[0])}, so nothing shows how groups differ. Add groups, or leave out "group".`,
    )
  }
  const positions = axes.map((axis) => indexOfVariable(variables, axis))
  const unordered = yield* readFrame(source, variables, rows)
  const order = canonicalOrder(unordered, group === undefined ? positions : [group, ...positions])
  const frame = yield* pickRows(unordered, order)
  const sourceRows = Uint32Array.from(order, (at) => rows[at])
  const observed = valuesOf(frame, 0)
  requireVarying(source, options.response, observed)

  const groupStarts = groupStartsOf({ group }, frame)
  const distance =
    axes.length > 0
      ? yield* usualDistance(source, axes, positionsOf(positions, frame), groupStarts, sourceRows)
      : 1
  const { coding, design } = yield* learnDesign(
    caller,
    variables,
    frame,
    options.fixed ?? [],
    options.varying,
  )
  yield* requireIdentified(caller, coding, design, frame.rowCount)
  const random = group === undefined ? false : (options.random ?? [])
  const structure = yield* learnStructure(caller, variables, frame, {
    group,
    positions,
    random,
    variance: options.variance ?? [],
  })
  const settings = resolveMixedSettings(options, {
    residualVariance: yield* residualVariance(coding, design, observed),
    unitCount: group === undefined ? frame.rowCount : groupStarts.length - 1,
    randomScales: structure.random.map(({ scale }) => scale),
    distance,
  })
  const origin = settings.priors.intercept === 'flat' ? mean(observed) : 0
  const response = allocateShared(Float64Array, frame.rowCount)
  for (const [row, value] of observed.entries()) response[row] = value - origin
  const groups = { groupStarts, ...covariatesOf(structure, frame, settings.correlation?.unit) }
  const problem: MixedProblem = { settings, coding, structure, groups, design, response, origin }
  return { problem, training: { frame, sourceRows }, warnings }
}
