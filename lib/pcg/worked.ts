// What the library's own models on the toolkit share: a chain that a worker can run, and a model.

import { inspect } from 'node:util'
import * as v from 'valibot'
import type { Steps } from '../data/steps.js'
import { type DrawTable, joinChains, summarisedTableSchema } from '../diagnostics/draw-table.js'
import type { ParameterSummary } from '../diagnostics/summary.js'
import { CollapsarError, type Warning } from '../errors.js'
import { addScaled } from '../numeric/dense.js'
import {
  readChainState,
  readStateLike,
  requireRoomForDraws,
  type SamplingOptions,
  samplingRules,
} from '../run/chain.js'
import { type Fit, resolveSeed, type Sampler } from '../run/fit.js'
import { type FitOptions, seedRule } from '../run/run-options.js'
import { FittedModel } from '../store/fitted-model.js'
import { type Inspection, warningsSchema } from '../store/inspection.js'
import {
  type ChainSettings,
  compile,
  layoutOf,
  type ProgramState,
  runProgram,
  startingState,
} from './chain.js'
import type { SamplerDefinition } from './definition.js'
import { drawsOf, overviewOf, type Posterior, stanFilesOf, summaryOf } from './posterior.js'

export interface Worked<State> {
  sampler: SamplerDefinition<State>
  /** Numbers that are too many to keep for each draw. Only their means are kept. */
  averaged?(state: State): Float64Array
}

export interface WorkedState extends ProgramState {
  means: Float64Array
}

export const chainSettingsRules = { ...samplingRules, seed: seedRule }

export function resolveChainSettings(options: SamplingOptions & FitOptions): ChainSettings {
  const { chains = 4, warmup = 500, draws = 1000, thin = 1 } = options
  return { chains, warmup, draws, thin, seed: resolveSeed(options) }
}

/** The callbacks are made from the problem, on whichever thread runs the chain. */
export function workedSampler<Problem extends { settings: ChainSettings }, State>(
  kind: string,
  define: (problem: Problem) => Worked<State>,
): Sampler<Problem, WorkedState> {
  function prepare(problem: Problem, chain: number) {
    const { sampler, averaged = () => new Float64Array(0) } = define(problem)
    const program = compile(kind, sampler)
    const start = startingState(program, problem.settings.seed, chain)
    const averagedOf = ({ values }: ProgramState) => averaged(values as State)
    const fresh = { ...start, means: averagedOf(start).fill(0) }
    return { program, layout: layoutOf(program, start.values), fresh, averagedOf }
  }

  return {
    name: `${kind}/sample`,
    run({ problem, chain, resumed }, context) {
      const { program, layout, fresh, averagedOf } = prepare(problem, chain)
      const state = resumed ?? fresh
      const onDraw = (draw: number) => {
        const { means } = state
        const latest = averagedOf(state)
        for (let at = 0; at < means.length; at++) means[at] += (latest[at] - means[at]) / (draw + 1)
      }
      const { settings } = problem
      return runProgram(context, { program, layout, settings, chain, state, onDraw })
    },
    *readState(saved, problem, inspection) {
      const { fresh, layout } = prepare(problem, 0)
      const { values, tunings, ...flat } = fresh
      const width = layout.reduce((total, [, length = 1]) => total + length, 0)
      yield* readChainState(saved, flat, problem.settings, width, inspection)
      const state = saved as WorkedState
      yield* readStateLike(state.values, values, inspection)
      inspection.require(Array.isArray(state.tunings), 'tunings')
      for (const [step, tuning] of tunings.entries())
        yield* readStateLike(state.tunings[step], tuning, inspection)
      return state
    },
  }
}

/** `names` are those of the numbers that the sampler records. */
export async function sampleWorked<Problem, Settings extends ChainSettings>(
  fit: Fit<Settings>,
  sampler: Sampler<Problem & { settings: Settings }, WorkedState>,
  problem: Problem,
  names: string[],
): Promise<{ table: DrawTable; means: Float64Array }> {
  const { settings } = fit
  requireRoomForDraws(settings, names.length)
  const states = await fit.sample(sampler, { ...problem, settings }, settings.chains)
  const means = new Float64Array(states[0].means.length)
  for (const state of states) addScaled(means, 1 / states.length, state.means, 0, means.length)
  return { table: joinChains(names, names.length, states), means }
}

export const workedRecordEntries = { warnings: warningsSchema, posterior: summarisedTableSchema }

export const namesRule = v.pipe(
  v.array(v.pipe(v.string('a column'), v.nonEmpty('a column')), 'a list of columns'),
  v.minLength(1, 'a list of at least one column'),
)

export function finiteValues(
  inspection: Inspection,
  array: Float64Array,
  field: string,
  length: number,
): Steps {
  return inspection.values(array, field, length, -Number.MAX_VALUE, Number.MAX_VALUE)
}

interface WorkedRecord<Settings> {
  settings: Settings
  warnings: Warning[]
  posterior: Posterior
  /** What `{ documents: false }` leaves out. */
  training?: { counts: Float64Array }
}

export function fittedCounts(caller: string, { training }: WorkedRecord<unknown>): Float64Array {
  if (training) return training.counts
  const message = `${caller} needs the fitted data, but this model was saved with { documents: false }.`
  throw new CollapsarError('documents-omitted', message)
}

export abstract class WorkedModel<
  Kind extends string,
  Settings extends ChainSettings,
> extends FittedModel<Kind, Settings> {
  readonly #posterior: Posterior

  /** @internal */
  constructor(kind: Kind, record: WorkedRecord<Settings>) {
    super(kind, record, ({ documents }) =>
      documents === false ? { ...record, training: undefined } : record,
    )
    this.#posterior = record.posterior
  }

  /** Each parameter's posterior and diagnostics. */
  summary(): ParameterSummary[] {
    return summaryOf(this.#posterior)
  }

  /** One parameter's draws, as an array for each chain. */
  draws(name: string): Float64Array[] {
    return drawsOf(this.#posterior, name)
  }

  /** The draws as Stan CSV: the text of one file for each chain. */
  toStanCsv(): Promise<string[]> {
    return stanFilesOf(this.#posterior, this.kind, this.settings)
  }

  /** @internal */
  [inspect.custom](): string {
    return overviewOf(this.constructor.name, this, this.#posterior)
  }
}
