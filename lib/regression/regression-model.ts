// What every fitted regression has: its data, and answers that are worked out off the event loop.

import type { Table } from '../data/table.js'
import { CollapsarError, type Warning } from '../errors.js'
import { optional, optionGroup, parseOptions } from '../options.js'
import { withJob } from '../run/job.js'
import { type RunOptions, runOptionRules, seedRule } from '../run/run-options.js'
import type { Task } from '../run/task.js'
import { FittedModel } from '../store/fitted-model.js'
import type { Inspection } from '../store/inspection.js'
import { type Coding, checkCoding } from './design.js'
import { type Frame, tableOf } from './frame.js'
import { probabilityRule } from './terms.js'

export interface IntervalOptions {
  /** The share of the posterior that an interval holds. Default: 0.95. */
  probability?: number
}

export interface QueryOptions extends IntervalOptions, RunOptions {
  /** For whatever is simulated. Default: the model's seed. */
  seed?: number
}

export interface RegressionRecord<Settings> {
  settings: Settings
  warnings: Warning[]
  coding: Coding
  rowCount: number
  /** What `{ documents: false }` leaves out. */
  training?: { frame: Frame }
}

export interface Query {
  seed: number
  probability: number
}

const intervalSchema = optionGroup(optional({ probability: probabilityRule }))
const querySchema = optionGroup({
  ...optional({ probability: probabilityRule, seed: seedRule }),
  ...runOptionRules,
})

export function intervalProbability(caller: string, options: unknown): number {
  return parseOptions(caller, intervalSchema, options).probability ?? 0.95
}

/** Runs a task on a worker, ahead of any fits that are waiting. */
export function runQuery<Input, Output>(
  caller: string,
  { settings }: RegressionRecord<{ seed: number }>,
  options: unknown,
  task: Task<Input & Query, Output>,
  input: Input,
): Promise<Output> {
  const {
    seed = settings.seed,
    probability = 0.95,
    ...run
  } = parseOptions(caller, querySchema, options)
  return withJob('query', run, (job) => job.run(task, { ...input, seed, probability }))
}

export function trainingOf<Training>(caller: string, record: { training?: Training }): Training {
  if (record.training) return record.training
  const message = `${caller} needs the fitted data, but this model was saved with { documents: false }. Load a full file.`
  throw new CollapsarError('documents-omitted', message)
}

export function checkRegression(
  { coding, rowCount, training }: RegressionRecord<unknown>,
  inspection: Inspection,
): void {
  checkCoding(coding, inspection)
  if (!training) return
  const { frame } = training
  inspection.require(frame.rowCount === rowCount, 'training.frame')
  inspection.require(frame.values.length === rowCount * coding.variables.length, 'training.frame')
}

export abstract class RegressionModel<Kind extends string, Settings> extends FittedModel<
  Kind,
  Settings
> {
  /** How many rows were fitted. */
  readonly rowCount: number
  /** False for a model that was saved with `{ documents: false }`. */
  readonly hasDocuments: boolean
  readonly #record: RegressionRecord<Settings>

  /** @internal */
  constructor(kind: Kind, record: RegressionRecord<Settings>) {
    super(kind, record, ({ documents }) =>
      documents === false ? { ...record, training: undefined } : record,
    )
    this.rowCount = record.rowCount
    this.hasDocuments = record.training !== undefined
    this.#record = record
  }

  /** The columns that were used, with the rows in the order in which they were fitted. */
  data(): Table<undefined> {
    return tableOf(this.#record.coding.variables, trainingOf('data', this.#record).frame)
  }
}
