// The coding of a mixed model's covariance: its groups, random effects, variance terms and positions.

import * as v from 'valibot'
import { allocateShared } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { mean, variance } from '../../diagnostics/quantiles.js'
import type { Groups } from '../../kernels/group-grams.js'
import { finite, positive, wholeNumber } from '../../options.js'
import type { Inspection } from '../../store/inspection.js'
import {
  type Column,
  columnSchema,
  columnsOfTerms,
  evaluateColumn,
  INTERCEPT,
  variablesIn,
} from '../columns.js'
import { areCoded, columnOf, constantColumn, requireIndependent } from '../design.js'
import { type Frame, valuesOf } from '../frame.js'
import type { Term } from '../terms.js'
import type { Variable } from '../variables.js'

const scaledColumns = v.array(
  v.object({ ...columnSchema.entries, centre: finite, scale: positive }),
)

export const structureSchema = v.object({
  group: v.optional(wholeNumber(0)),
  /** Scaled to a mean square of 1. */
  random: scaledColumns,
  /** Standardised. */
  variance: scaledColumns,
  positions: v.pipe(v.array(wholeNumber(0)), v.maxLength(2)),
})

export type Structure = v.InferOutput<typeof structureSchema>
type ScaledColumn = Structure['random'][number]

export function checkStructure(
  { group, random, variance, positions }: Structure,
  variables: readonly Variable[],
  inspection: Inspection,
): void {
  inspection.require(
    group === undefined || variables[group]?.kind === 'category',
    'structure.group',
  )
  inspection.require(areCoded([...random, ...variance], variables), 'structure')
  inspection.require(
    positions.every((index) => index < variables.length),
    'structure.positions',
  )
}

export function structureVariables({ random, variance, positions }: Structure): number[] {
  return [...[...random, ...variance].flatMap(variablesIn), ...positions]
}

function matrixOf(columns: readonly ScaledColumn[], frame: Frame): Float64Array {
  const matrix = allocateShared(Float64Array, columns.length * frame.rowCount)
  for (const [index, column] of columns.entries()) {
    const values = columnOf(matrix, frame.rowCount, index)
    evaluateColumn(column, frame, values)
    for (let row = 0; row < values.length; row++)
      values[row] = (values[row] - column.centre) / column.scale
  }
  return matrix
}

/** The intercept, then the terms' columns with their means and standard deviations, all checked. */
function* describeTerms(
  caller: string,
  variables: readonly Variable[],
  frame: Frame,
  terms: readonly Term[],
): Steps<ScaledColumn[]> {
  const values = new Float64Array(frame.rowCount)
  const describe = (column: Column) => {
    evaluateColumn(column, frame, values)
    if (values.every((value) => value === values[0]))
      throw constantColumn(caller, column.name, values[0])
    return { ...column, centre: mean(values), scale: Math.sqrt(variance(values)) }
  }
  const columns = [
    { ...INTERCEPT, centre: 0, scale: 1 },
    ...columnsOfTerms(caller, variables, terms).map(describe),
  ]
  yield* requireIndependent(
    caller,
    matrixOf(columns, frame),
    frame.rowCount,
    columns.map(({ name }) => name),
  )
  return columns
}

export function* learnStructure(
  caller: string,
  variables: readonly Variable[],
  frame: Frame,
  parts: Pick<Structure, 'group' | 'positions'> & {
    random: readonly Term[] | false
    variance: readonly Term[]
  },
): Steps<Structure> {
  const random = parts.random ? yield* describeTerms(caller, variables, frame, parts.random) : []
  // A slope's origin is part of the model, so these are not centred.
  const uncentred = random.map(({ centre, scale, ...column }) => ({
    ...column,
    centre: 0,
    scale: Math.sqrt(centre * centre + scale * scale),
  }))
  const [, ...varianceColumns] = yield* describeTerms(caller, variables, frame, parts.variance)
  return {
    group: parts.group,
    random: uncentred,
    variance: varianceColumns,
    positions: parts.positions,
  }
}

/** For rows in order of group. Without groups, all rows are one. */
export function groupStartsOf({ group }: Pick<Structure, 'group'>, frame: Frame): Uint32Array {
  const starts = [0]
  const labels = group === undefined ? [] : valuesOf(frame, group)
  for (let row = 1; row < labels.length; row++)
    if (labels[row] !== labels[row - 1]) starts.push(row)
  starts.push(frame.rowCount)
  return Uint32Array.from(starts)
}

export function positionsOf(variables: readonly number[], frame: Frame, unit = 1): Float64Array {
  const positions = allocateShared(Float64Array, variables.length * frame.rowCount)
  for (const [axis, variable] of variables.entries()) {
    positions.set(
      valuesOf(frame, variable).map((place) => place / unit),
      axis * frame.rowCount,
    )
  }
  return positions
}

export type Covariates = Omit<Groups, 'groupStarts'>

export function covariatesOf(
  structure: Structure,
  frame: Frame,
  unit: number | undefined,
): Covariates {
  return {
    random: matrixOf(structure.random, frame),
    variance: matrixOf(structure.variance, frame),
    positions: positionsOf(structure.positions, frame, unit),
  }
}
