// What the memoizer and the automata share: prediction, surprise and generation.

import { inspect } from 'node:util'
import { runPaced } from '../data/steps.js'
import { CollapsarError, counted, printable } from '../errors.js'
import { exp } from '../numeric/elementary.js'
import { Stream, streamKey } from '../numeric/random.js'
import { drawIndex } from '../numeric/variates.js'
import { indicesOfLargest, sum } from '../numeric/vectors.js'
import {
  flag,
  oneOf,
  optional,
  optionGroup,
  parseArgument,
  parseOptions,
  rule,
  wholeNumber,
} from '../options.js'
import { type Job, withJob } from '../run/job.js'
import { type RunOptions, runOptionRules, seedRule } from '../run/run-options.js'
import { FittedModel } from '../store/fitted-model.js'
import {
  Alphabet,
  boundsOf,
  END,
  type Sequence,
  type SequenceSymbol,
  type Sequences,
} from './alphabet.js'
import type { Cursor } from './cursor.js'
import type { SequenceRecord } from './record.js'

export interface NextSymbol {
  /** The end of the sequence is `null`. All symbols that were never seen, together, are `undefined`. */
  symbol: SequenceSymbol | null | undefined
  probability: number
}

export interface ScoreOptions {
  /** Score the end too. Use `false` for a sequence that is still going on. Default: `true`. */
  end?: boolean
}

export interface GenerateOptions {
  /** Default: the model's seed. */
  seed?: number
  /** How the sequence starts. It is not repeated in the result. Default: nothing. */
  prefix?: Sequence
  /** Where to stop if no end has come. Default: 1,000. */
  maxLength?: number
}

export interface RankingOptions extends RunOptions {
  /** What to rank. Default: the sequences that the model was fitted to. */
  sequences?: Sequences
  /** How many to list. Default: 10. */
  count?: number
  /** Which of a sequence's figures to rank by. Default: `'mean'`. */
  by?: 'mean' | 'total' | 'peak'
}

export interface RankedSequence {
  index: number
  /** The index, if it has no id. */
  id: string | number
  symbols: SequenceSymbol[]
  /** In bits, for each symbol and then the end. The next three are its mean, sum and largest. */
  surprise: number[]
  mean: number
  total: number
  peak: number
}

/** What a kind of model does for itself. */
export interface Scorer {
  open(): Cursor
  /** The log probability at each position of a text. */
  score(job: Job, text: Uint32Array, isTraining: boolean): Promise<Float64Array>
}

const GENERATING = 100

const anything = rule<unknown>('given', () => true)
const scoreOptions = optionGroup(optional({ end: flag }))
const generateOptions = optionGroup(
  optional({ seed: seedRule, prefix: anything, maxLength: wholeNumber(0, 1e8) }),
)
const rankingOptions = optionGroup({
  ...optional({ sequences: anything, count: wholeNumber(1), by: oneOf('mean', 'total', 'peak') }),
  ...runOptionRules,
})

const inBits = (logProbability: number) => Math.max(0, -logProbability / Math.LN2)

function figuresOf(scores: Float64Array) {
  const total = inBits(sum(scores))
  const peak = inBits(scores.reduce((least, score) => Math.min(least, score), 0))
  return { mean: total / scores.length, total, peak }
}

export abstract class SequenceModel<
  Kind extends string,
  Settings extends { method: string; seed: number },
> extends FittedModel<Kind, Settings> {
  /** The symbols that were seen, in order of first appearance. For bytes, all 256. */
  readonly alphabet: readonly SequenceSymbol[]
  readonly sequenceCount: number
  /** The fitted sequences' total length. */
  readonly symbolCount: number
  /** False for a model that was saved with `{ documents: false }`. */
  readonly hasDocuments: boolean
  readonly #record: SequenceRecord<Settings>
  readonly #alphabet: Alphabet
  readonly #scorer: Scorer

  /** @internal `contentOf` gives what a file holds, from the record with or without its data. */
  constructor(
    kind: Kind,
    record: SequenceRecord<Settings>,
    scorer: Scorer,
    contentOf = (kept: SequenceRecord<Settings>): object => kept,
  ) {
    super(kind, record, ({ documents }) =>
      contentOf(documents === false ? { ...record, training: undefined } : record),
    )
    this.alphabet = Object.freeze([...record.alphabet.symbols])
    this.sequenceCount = record.sequenceCount
    this.symbolCount = record.symbolCount
    this.hasDocuments = record.training !== undefined
    this.#record = record
    this.#alphabet = new Alphabet(record.alphabet)
    this.#scorer = scorer
  }

  /** What may follow a sequence's start, most likely first. With no `count`, it sums to 1. */
  next(prefix: Sequence = [], count?: number): NextSymbol[] {
    if (count !== undefined) parseArgument('next', 'the count', wholeNumber(1), count)
    const probabilities = this.#after('next', prefix).distribution()
    return indicesOfLargest(probabilities, count ?? Infinity).map((code) => ({
      symbol: this.#alphabet.symbolOf(code),
      probability: probabilities[code],
    }))
  }

  /** In bits: −log₂ of the probability of each symbol given those before it, and then of the end. */
  surprise(sequence: Sequence, options?: ScoreOptions): number[] {
    return this.#scores('surprise', sequence, options).map(inBits)
  }

  /** In nats. */
  logProbability(sequence: Sequence, options?: ScoreOptions): number {
    return sum(this.#scores('logProbability', sequence, options))
  }

  /** For each symbol and end of these sequences. It is worked out off the event loop. */
  async perplexity(sequences: Sequences, options?: RunOptions): Promise<number> {
    const run = parseOptions('perplexity', optionGroup(runOptionRules), options)
    const { text } = await runPaced(this.#alphabet.encode('perplexity', sequences))
    const scores = await withJob('query', run, (job) => this.#scorer.score(job, text, false))
    return exp(-sum(scores) / (text.length - 1))
  }

  /** The sequences that the model expects least, most surprising first. */
  async mostSurprising(options?: RankingOptions): Promise<RankedSequence[]> {
    const caller = 'mostSurprising'
    const {
      sequences,
      count = 10,
      by = 'mean',
      ...run
    } = parseOptions(caller, rankingOptions, options)
    const isTraining = sequences === undefined
    // An alphabet of their own keeps the symbols that the model has never seen.
    const alphabet = isTraining || this.#record.alphabet.isBytes ? this.#alphabet : new Alphabet()
    const isList =
      typeof sequences === 'object' && sequences !== null && Symbol.iterator in sequences
    const given =
      isList && !ArrayBuffer.isView(sequences) ? [...(sequences as Iterable<unknown>)] : sequences
    const encode = (by: Alphabet) => runPaced(by.encode(caller, given))
    const { text, ids } = isTraining ? this.#training(caller) : await encode(this.#alphabet)
    const spelt = alphabet === this.#alphabet ? text : (await encode(alphabet)).text
    const scores = await withJob('query', run, (job) => this.#scorer.score(job, text, isTraining))

    const bounds = boundsOf(text)
    const scoresOf = (index: number) => scores.subarray(bounds[index] + 1, bounds[index + 1] + 1)
    const figures = bounds.slice(1).map((_, index) => figuresOf(scoresOf(index))[by])
    return indicesOfLargest(figures, count).map((index) => ({
      index,
      id: ids?.[index] ?? index,
      symbols: Array.from(
        spelt.subarray(bounds[index] + 1, bounds[index + 1]),
        (code) => alphabet.stored.symbols[code - 1],
      ),
      surprise: Array.from(scoresOf(index), inBits),
      ...figuresOf(scoresOf(index)),
    }))
  }

  /** A new sequence, of symbols that the model has seen. One seed gives one sequence. */
  generate(options?: GenerateOptions): SequenceSymbol[] {
    const given = parseOptions('generate', generateOptions, options)
    const { seed = this.settings.seed, prefix = [], maxLength = 1000 } = given
    const stream = new Stream(streamKey(seed, 0, 0, GENERATING))
    const cursor = this.#after('generate', prefix)
    const symbols: SequenceSymbol[] = []
    while (symbols.length < maxLength) {
      const code = drawIndex(stream, cursor.distribution().subarray(0, this.alphabet.length + 1))
      if (code === END) break
      symbols.push(this.alphabet[code - 1])
      cursor.skip(code)
    }
    return symbols
  }

  /** @internal */
  [inspect.custom](): string {
    const { method, seed } = this.settings
    const sizes = `${counted(this.sequenceCount, 'sequence')}, ${counted(this.symbolCount, 'symbol')} from an alphabet of ${this.alphabet.length}`
    return [
      `${this.constructor.name}: ${sizes}, ${method}, seed ${seed}`,
      ...this.warnings.map(({ message }) => `warning: ${printable(message)}`),
    ].join('\n')
  }

  #training(caller: string) {
    if (this.#record.training) return this.#record.training
    const message = `${caller} needs "sequences", since this model was saved with { documents: false }.`
    throw new CollapsarError('documents-omitted', message)
  }

  #after(caller: string, prefix: unknown): Cursor {
    const cursor = this.#scorer.open()
    for (const code of this.#alphabet.encodeOne(caller, prefix)) cursor.skip(code)
    return cursor
  }

  #scores(caller: string, sequence: unknown, options: unknown): number[] {
    const { end = true } = parseOptions(caller, scoreOptions, options)
    const codes = this.#alphabet.encodeOne(caller, sequence)
    if (end) codes.push(END)
    const cursor = this.#scorer.open()
    return codes.map((code) => cursor.take(code))
  }
}
