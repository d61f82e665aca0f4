import * as v from 'valibot'
import type { Steps } from '../../data/steps.js'
import {
  finite,
  isBetween,
  optional,
  optionGroup,
  parseOptions,
  rule,
  wholeNumber,
} from '../../options.js'
import type { Inspection } from '../../store/inspection.js'
import { Alphabet, codeCount, type Sequence } from '../alphabet.js'
import { checkSequenceRecord, type SequenceRecord, sequenceRecordEntries } from '../record.js'
import { SequenceModel } from '../sequence-model.js'
import type { Trial } from './cross-validation.js'
import { type Automata, automataSchema } from './edges.js'
import { type AutomatonEdge, busiestEdges, dotOf, type GraphOptions } from './graph.js'
import { checkAutomata } from './greedy.js'
import { automatonScoresTask, type FittedAutomata, type Reader, readerOf } from './reader.js'
import {
  type AutomatonSettings,
  automatonSettingsSchema,
  familyOf,
  LEAST_BETA,
  MOST_BETA,
} from './settings.js'

export interface AutomatonRecord extends SequenceRecord<AutomatonSettings> {
  /** The most probable draw comes first. */
  automata: Automata
  beta: number
  crossValidation: Trial[]
  trace: number[][]
}

const graphOptions = optionGroup(
  optional({
    coverage: rule<number>('a number from 0 to 1', (value) => isBetween(value, 0, 1)),
    count: wholeNumber(1),
  }),
)

export class AutomatonModel extends SequenceModel<'automaton', AutomatonSettings> {
  /** The hidden states that were chosen, or the states that a greedy method found. */
  readonly stateCount: number
  /** The prior weight that was chosen. */
  readonly beta: number
  /** What was tried in choosing those two, in order. */
  readonly crossValidation: readonly Readonly<Trial>[]
  /** For each chain, the log joint probability of the data and the states at each draw. */
  readonly trace: readonly (readonly number[])[]
  readonly #fitted: FittedAutomata
  readonly #alphabet: Alphabet
  readonly #reader: () => Reader

  /** @internal */
  constructor(record: AutomatonRecord) {
    const { automata, beta, settings, alphabet } = record
    const fitted = { ...automata, beta, method: settings.method, alphabetSize: codeCount(alphabet) }
    let reader: Reader | undefined
    const readerOnce = () => {
      reader ??= readerOf(fitted)
      return reader
    }
    super('automaton', record, {
      open: () => readerOnce().open(),
      score: (job, text) => job.run(automatonScoresTask, { fitted, text }),
    })
    const isGreedy = familyOf(settings.method) === 'greedy'
    this.stateCount = isGreedy ? new Set(automata.draws[0].sources).size : automata.stateCount
    this.beta = beta
    this.crossValidation = Object.freeze(
      record.crossValidation.map((trial) => Object.freeze({ ...trial })),
    )
    this.trace = Object.freeze(record.trace.map((chain) => Object.freeze([...chain])))
    this.#fitted = fitted
    this.#alphabet = new Alphabet(alphabet)
    this.#reader = readerOnce
    Object.freeze(this)
  }

  /** The likeliest state before each symbol and before the end, numbered as in `edges`. */
  statePath(sequence: Sequence): number[] {
    return this.#reader().path(this.#alphabet.encodeOne('statePath', sequence))
  }

  /** The graph of the most probable draw, most taken edge first. */
  edges(options?: GraphOptions): AutomatonEdge[] {
    const { draws, stateCount } = this.#fitted
    return busiestEdges(
      draws[0],
      stateCount,
      this.#alphabet,
      parseOptions('edges', graphOptions, options),
    )
  }

  /** Those edges in Graphviz's language. */
  toDot(options?: GraphOptions): string {
    return dotOf(this.edges(parseOptions('toDot', graphOptions, options)), this.statePath([])[0])
  }
}

const recordSchema = v.object({
  ...sequenceRecordEntries,
  settings: automatonSettingsSchema,
  automata: automataSchema,
  beta: rule<number>('a prior', (value) => isBetween(value, LEAST_BETA, MOST_BETA)),
  crossValidation: v.array(v.object({ states: finite, beta: finite, bits: finite })),
  trace: v.array(v.array(finite)),
})

export function* readAutomatonModel(
  content: unknown,
  inspection: Inspection,
): Steps<AutomatonModel> {
  const record = inspection.parse(recordSchema, content)
  yield* checkSequenceRecord(record, inspection)
  yield* checkAutomata(
    record.automata,
    record.settings.method,
    codeCount(record.alphabet),
    inspection,
  )
  return new AutomatonModel(record)
}
