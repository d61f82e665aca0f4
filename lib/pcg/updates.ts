// What each kind of step does to a chain's values.

import { CollapsarError } from '../errors.js'
import { exp, log } from '../numeric/elementary.js'
import { listed, type ResolvedStep, without } from './declaration.js'
import type { Random } from './random.js'
import { randomWalk, type Tuning, tuneScale, tuneShape, untuned } from './tuning.js'
import {
  copyOf,
  Fault,
  flatten,
  type Named,
  receive,
  receiveLog,
  sizeOf,
  viewer,
} from './values.js'

export interface RunnableStep extends ResolvedStep {
  fresh?: readonly string[]
  sample?(given: Named, random: Random): unknown
  move?(values: Named, random: Random): unknown
  logDensity?(values: Named): unknown
  propose?(values: Named, random: Random, scale: number): unknown
  logProposal?(to: Named, from: Named, scale: number): unknown
  scale?: number
  tune?: boolean
  acceptance?: number
}

/** Changes `values`, and yields between the moves of an iterated step. */
export type Update = (
  values: Named,
  tuning: Tuning,
  random: Random,
  isWarmup: boolean,
) => Iterable<void> | undefined

const MOVES_PER_PAUSE = 4

const METROPOLIS = ['logDensity', 'propose', 'logProposal', 'scale', 'tune', 'acceptance'] as const
const FIELDS = ['sample', 'move', 'fresh', ...METROPOLIS] as const

type Field = (typeof FIELDS)[number] | 'iterations'

function fieldsOf({ kind, move }: RunnableStep): { needed: Field[]; allowed: readonly Field[] } {
  if (kind === 'direct') return { needed: ['sample'], allowed: [] }
  if (kind === 'joint-mh') return { needed: ['fresh', 'sample', 'logDensity'], allowed: METROPOLIS }
  const repeated: Field[] = kind === 'iterated-mh' ? ['iterations'] : []
  if (move) return { needed: ['move', ...repeated], allowed: [] }
  return { needed: ['logDensity', ...repeated], allowed: METROPOLIS }
}

export function requireCallbacks(subject: string, step: RunnableStep): void {
  const invalid = (problem: string) =>
    new CollapsarError('invalid-sampler', `${subject} ${problem}`)
  const { needed, allowed } = fieldsOf(step)
  const missing = needed.filter((field) => step[field] === undefined)
  if (missing.length > 0)
    throw invalid(`is of the kind '${step.kind}', and needs ${listed(missing)}.`)
  const unused = without(
    FIELDS.filter((field) => step[field] !== undefined),
    needed,
    allowed,
  )
  if (unused.length > 0) throw invalid(`has ${listed(needed)}, and no use for ${listed(unused)}.`)
  if (step.logProposal && !step.propose) throw invalid('has "logProposal" without "propose".')
  const { fresh, draw } = step
  if (
    fresh &&
    !(without(fresh, draw).length === 0 && without(draw, fresh).length > 0 && fresh[0])
  ) {
    throw invalid(`must list in "fresh" some of ${listed(draw)}, but not all.`)
  }
}

export function firstTuning(step: RunnableStep, values: Named): Tuning {
  const walks = step.logDensity && !step.propose ? without(step.draw, step.fresh ?? []) : []
  return untuned(flatten(values, walks), step.scale ?? 1)
}

/** The variables that a callback may change are copies. */
function withCopies(view: Named, names: readonly string[]): Named {
  for (const name of names) view[name] = copyOf(view[name])
  return view
}

function metropolis(step: RunnableStep, variables: readonly string[]): Update {
  const { draw, given, fresh = [], iterations = 1, tune = step.kind !== 'joint-mh' } = step
  const moved = without(draw, fresh)
  const view = viewer(variables, [...draw, ...given])
  const viewOfGiven = viewer(variables, given)
  const logDensityAt = (values: Named) => receiveLog('logDensity', step.logDensity?.(values))
  const logProposal = (to: Named, from: Named, scale: number) =>
    receiveLog('logProposal', step.logProposal?.(to, from, scale))

  function propose(values: Named, tuning: Tuning, random: Random): Named {
    const proposal = view(values)
    if (step.sample) receive('sample', step.sample(viewOfGiven(values), random), fresh, proposal)
    if (!step.propose) return Object.assign(proposal, randomWalk(values, moved, tuning, random))
    const result = step.propose(withCopies(view(values), moved), random, exp(tuning.logScale))
    return receive('propose', result, moved, proposal)
  }

  function learn(values: Named, tuning: Tuning, logRatio: number): void {
    const isScalar = moved.length === 1 && sizeOf(values[moved[0]]) === 1
    const chance = logRatio >= 0 ? 1 : exp(logRatio) || 0
    tuneScale(tuning, chance, step.acceptance ?? (isScalar ? 0.4 : 0.25))
    if (tuning.centre.length > 0) tuneShape(tuning, flatten(values, moved))
  }

  return function* (values, tuning, random, isWarmup) {
    // Other steps have run since the last move, so no density is kept from it.
    let current = logDensityAt(view(values))
    if (current === -Infinity && !isWarmup) {
      throw new Fault('logDensity gave -Infinity for the present values. Start where it is finite.')
    }
    for (let move = 0; move < iterations; move++) {
      const proposal = propose(values, tuning, random)
      const proposed = logDensityAt(proposal)
      let logRatio = proposed - current
      if (step.logProposal && proposed > -Infinity) {
        const [present, scale] = [view(values), exp(tuning.logScale)]
        logRatio += logProposal(present, proposal, scale) - logProposal(proposal, present, scale)
      }
      const isAccepted = logRatio >= 0 || log(random.uniform()) < logRatio
      if (isAccepted) {
        for (const name of draw) values[name] = proposal[name]
        current = proposed
      }
      if (!isWarmup) {
        tuning.proposed++
        tuning.accepted += Number(isAccepted)
      } else if (tune && current > -Infinity) learn(values, tuning, logRatio)
      if (move % MOVES_PER_PAUSE === MOVES_PER_PAUSE - 1) yield
    }
  }
}

export function updateOf(step: RunnableStep, variables: readonly string[]): Update {
  const { draw, given, iterations = 1 } = step
  if (step.logDensity) return metropolis(step, variables)
  const view = viewer(variables, step.move ? [...draw, ...given] : given)
  if (!step.move) {
    return (values, _, random) => {
      receive('sample', step.sample?.(view(values), random), draw, values)
      return undefined
    }
  }
  return function* (values, _, random) {
    for (let move = 0; move < iterations; move++) {
      receive('move', step.move?.(withCopies(view(values), draw), random), draw, values)
      yield
    }
  }
}
