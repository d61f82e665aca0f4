// One chain of a declared sampler. Users' samplers and the library's worked models share it.

import type { Steps } from '../data/steps.js'
import { describe } from '../errors.js'
import { Stream, streamKey } from '../numeric/random.js'
import { type ChainLengths, runChain } from '../run/chain.js'
import type { Context } from '../run/task.js'
import { parseSampler, requireKnown, stepName } from './declaration.js'
import { Random } from './random.js'
import type { Tuning } from './tuning.js'
import { firstTuning, type RunnableStep, requireCallbacks, updateOf } from './updates.js'
import { Fault, failure, type Named, receive, sizeOf } from './values.js'

export type ChainSettings = ChainLengths & { seed: number }

/** A sampler whose declaration and callbacks have been checked. */
export interface Program {
  caller: string
  variables: readonly string[]
  steps: RunnableStep[]
  start(random: Random, chain: number): unknown
  record(values: Named): unknown
}

export interface ProgramState {
  sweep: number
  draws: Float64Array
  values: Named
  /** One for each step. */
  tunings: Tuning[]
}

/** The length of each recorded list, or undefined for a number. */
export type Layout = [name: string, length: number | undefined][]

const PURPOSES = { start: 0, steps: 1 }

export function compile(caller: string, definition: unknown): Program {
  const { variables, steps, start, record = variables } = parseSampler(caller, definition)
  for (const [index, step] of steps.entries())
    requireCallbacks(`${caller}: ${stepName(step, index)}`, step as RunnableStep)
  if (Array.isArray(record)) requireKnown(`${caller}: "record"`, record, variables)
  return {
    caller,
    variables,
    steps: steps as RunnableStep[],
    start: typeof start === 'function' ? (start as Program['start']) : () => start,
    record: Array.isArray(record)
      ? (values) => Object.fromEntries(record.map((name) => [name, values[name]]))
      : (record as Program['record']),
  }
}

function attempt<Result>(where: string, work: () => Result): Result {
  try {
    return work()
  } catch (error) {
    throw failure(where, error)
  }
}

export function startingState(program: Program, seed: number, chain: number): ProgramState {
  const random = new Random(new Stream(streamKey(seed, chain, 0, PURPOSES.start)))
  const values = attempt(`${program.caller}, at the start of chain ${chain + 1}`, () =>
    receive('start', program.start(random, chain), program.variables, {}),
  )
  const tunings = program.steps.map((step) => firstTuning(step, values))
  return { sweep: 0, draws: new Float64Array(0), values, tunings }
}

/** What `record` gives for these values, which every draw must then match. */
export function layoutOf(program: Program, values: Named): Layout {
  return attempt(`${program.caller}, at the start`, () => {
    const result = program.record({ ...values })
    const recorded = receive('record', result, Object.keys(result ?? {}), {})
    const layout: Layout = Object.entries(recorded).map(([name, value]) => [
      name,
      typeof value === 'number' ? undefined : value.length,
    ])
    if (namesOf(layout).length === 0) throw new Fault('there is nothing to record.')
    return layout
  })
}

/** A list's items are numbered from 1, as in the other models' summaries. */
export function namesOf(layout: Layout): string[] {
  return layout.flatMap(([name, length]) =>
    length === undefined ? [name] : Array.from({ length }, (_, at) => `${name}[${at + 1}]`),
  )
}

function writeRow(row: Float64Array, layout: Layout, recorded: Named): void {
  let at = 0
  for (const [name, length = 1] of layout) {
    const value = recorded[name]
    if (sizeOf(value) !== length) {
      throw new Fault(
        `${describe(name)} has ${sizeOf(value)} numbers, but had ${length} at the start. Leave it out with "record".`,
      )
    }
    if (typeof value === 'number') row[at] = value
    else row.set(value, at)
    at += length
  }
}

export interface ChainPlan<State> {
  program: Program
  layout: Layout
  settings: ChainSettings
  chain: number
  state: State
  /** Called with the number of each kept draw. */
  onDraw?(draw: number): void
}

export function runProgram<State extends ProgramState>(
  context: Context,
  { program, layout, settings, chain, state, onDraw }: ChainPlan<State>,
): Steps<State> {
  const { caller, steps, variables } = program
  const updates = steps.map((step) => updateOf(step, variables))
  const recordedNames = layout.map(([name]) => name)
  const stream = new Stream(streamKey(0, 0, 0, 0))
  const random = new Random(stream)
  const when = (iteration: number) => `iteration ${iteration} of chain ${chain + 1}`
  return runChain(context, settings, namesOf(layout).length, state, {
    *advance() {
      const { sweep, values, tunings } = state
      stream.open(streamKey(settings.seed, chain, sweep, PURPOSES.steps), 0)
      for (let index = 0; index < updates.length; index++) {
        try {
          const moves = updates[index](values, tunings[index], random, sweep < settings.warmup)
          if (moves) yield* moves
        } catch (error) {
          throw failure(`${caller}, in ${stepName(steps[index], index)}, ${when(sweep + 1)}`, error)
        }
        yield
      }
    },
    record(row, draw) {
      try {
        const result = program.record({ ...state.values })
        writeRow(row, layout, receive('record', result, recordedNames, {}))
      } catch (error) {
        throw failure(`${caller}, recording ${when(state.sweep)}`, error)
      }
      onDraw?.(draw)
    },
  })
}
