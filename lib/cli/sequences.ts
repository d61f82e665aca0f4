import { type Command, Option } from 'commander'
import { tableLines } from '../diagnostics/text-table.js'
import { CollapsarError, counted, printable } from '../errors.js'
import {
  type AutomatonModel,
  type AutomatonOptions,
  type FitOptions,
  fitAutomaton,
  fitSequenceMemoizer,
  loadModel,
  type RankedSequence,
  type RankingOptions,
  type ReadSequencesOptions,
  readSequences,
  type SequenceMemoizerModel,
  type SequenceMemoizerOptions,
  type Sequences,
} from '../index.js'
import { writeWholeFile } from '../store/writing.js'
import { checkDestinations } from './destinations.js'
import { addFitFlags, checkOutputs, type FitFlags, fitAndReport } from './fitting.js'
import {
  addTableFlags,
  commaList,
  numberOrText,
  pick,
  positiveCount,
  RUN_FLAGS,
  TABLE_FLAGS,
} from './flags.js'
import { printJson, printLine, printWarnings } from './output.js'
import { printAfter, printSection } from './regression-output.js'

type SequenceModel = SequenceMemoizerModel | AutomatonModel

const SHARED_FLAGS = ['method', 'warmup', 'draws', 'thin'] as const
const MEMOIZER_FLAGS = ['maxDepth', 'discounts'] as const
const AUTOMATON_FLAGS = ['states', 'beta', 'folds', 'chains', 'iterations'] as const
const SHOWN_AROUND_PEAK = 5

type ModelOptions = AutomatonOptions & SequenceMemoizerOptions

interface Flags extends FitFlags, ReadSequencesOptions, Omit<ModelOptions, keyof FitOptions> {
  model?: 'memoizer' | 'automaton'
  load?: string
  score?: string
  surprising?: number
  by?: RankingOptions['by']
  dot?: string
}

interface Findings {
  perplexity?: number
  surprising?: RankedSequence[]
}

/** The stretch around the most surprising symbol, which is in brackets. */
function excerptOf({ symbols, surprise, peak }: RankedSequence): string {
  const at = surprise.indexOf(peak)
  const [from, to] = [Math.max(0, at - SHOWN_AROUND_PEAK), at + SHOWN_AROUND_PEAK + 1]
  const words = symbols
    .slice(from, to)
    .map((symbol, index) => (from + index === at ? `[${symbol}]` : symbol))
  const closing = at === symbols.length ? ['[end]'] : to < symbols.length ? ['…'] : []
  return printable([...(from > 0 ? ['…'] : []), ...words, ...closing].join(' '))
}

export async function printSequenceModel(
  model: SequenceModel,
  { json }: { json?: boolean },
  findings: Findings = {},
) {
  const { kind, settings, warnings, sequenceCount, symbolCount, alphabet } = model
  const own =
    model.kind === 'automaton'
      ? pick(model, ['stateCount', 'beta', 'crossValidation'])
      : pick(model, ['contextCount', 'codeLength', 'discounts'])
  if (json)
    return printJson({
      kind,
      settings,
      warnings,
      sequenceCount,
      symbolCount,
      alphabet,
      ...own,
      ...findings,
    })
  const sizes = `${counted(sequenceCount, 'sequence')}, ${counted(symbolCount, 'symbol')} from an alphabet of ${alphabet.length}`
  await printLine(`${sizes} (${kind}, ${settings.method}, seed ${settings.seed})`)
  await printLine(
    'beta' in own
      ? `${counted(own.stateCount, 'state')}, beta ${own.beta}`
      : `${counted(own.contextCount, 'context')}, ${(own.codeLength / (symbolCount + sequenceCount)).toFixed(3)} bits a symbol in one pass`,
  )
  const { perplexity, surprising = [] } = findings
  if (perplexity !== undefined)
    await printLine(`perplexity of the scored sequences: ${perplexity.toFixed(3)}`)
  const rows = surprising.map(({ id, mean, total, peak }) => [String(id), mean, total, peak])
  const lines = tableLines(['id', 'mean bits', 'total', 'peak'], rows)
  await printSection(
    lines.map(
      (line, at) => `${line}  ${at === 0 ? 'around the [peak]' : excerptOf(surprising[at - 1])}`,
    ),
  )
}

async function read(path: string, flags: Flags): Promise<Sequences> {
  const sequences = await readSequences(path, pick(flags, [...TABLE_FLAGS, 'id', 'time', 'event']))
  printWarnings(sequences.warnings)
  return sequences
}

async function examine(
  model: SequenceModel,
  flags: Flags,
  sequences?: Sequences,
): Promise<Findings> {
  const {
    dot,
    by,
    surprising: count = sequences === undefined && by === undefined ? undefined : 10,
  } = flags
  const run = pick(flags, RUN_FLAGS)
  if (dot !== undefined) {
    if (model.kind !== 'automaton')
      throw new CollapsarError('invalid-option', '--dot needs an automaton.')
    await writeWholeFile(dot, [model.toDot()])
  }
  return {
    perplexity: sequences === undefined ? undefined : await model.perplexity(sequences, run),
    surprising:
      count === undefined
        ? undefined
        : await model.mostSurprising({ sequences, count, by, ...run }),
  }
}

async function scoreWithSaved(path: string, saved: string, flags: Flags): Promise<void> {
  const model = await loadModel(saved)
  if (model.kind !== 'automaton' && model.kind !== 'sequence-memoizer') {
    throw new CollapsarError(
      'wrong-model-kind',
      `${saved} holds a model of the kind "${model.kind}", not one of sequences.`,
    )
  }
  await printSequenceModel(model, flags, await examine(model, flags, await read(path, flags)))
}

/** Unless --model says otherwise, any flag that only an automaton has asks for one. */
function wantsAutomaton(flags: Flags): boolean {
  if (flags.model !== undefined) return flags.model === 'automaton'
  const hasOwnMethod = ![undefined, 'collapsed', 'one-pass'].includes(flags.method)
  return (
    hasOwnMethod || [...AUTOMATON_FLAGS, 'dot' as const].some((name) => flags[name] !== undefined)
  )
}

async function runSequences(path: string, flags: Flags): Promise<void> {
  const { load, score, dot, out, report, checkpoint } = flags
  await checkDestinations({ '--out': out, '--report': report, '--dot': dot }, [
    path,
    load,
    score,
    checkpoint,
  ])
  if (load !== undefined) return scoreWithSaved(path, load, flags)
  await checkOutputs(flags, [path])
  const sequences = await read(path, flags)
  const scored = score === undefined ? undefined : await read(score, flags)
  // A flag of the other model is passed on, and the library names it.
  const given = [...SHARED_FLAGS, ...MEMOIZER_FLAGS, ...AUTOMATON_FLAGS].filter(
    (name) => flags[name] !== undefined,
  )
  const fitModel = wantsAutomaton(flags) ? fitAutomaton : fitSequenceMemoizer
  await fitAndReport<SequenceModel>(
    flags,
    (options) => fitModel(sequences, { ...pick(flags, given), ...options }),
    (model) =>
      printAfter(examine(model, flags, scored), (findings) =>
        printSequenceModel(model, flags, findings),
      ),
  )
}

const numberOrList = (text: string) =>
  text.includes(',') ? commaList(text).map(numberOrText) : numberOrText(text)

export function addSequencesCommand(program: Command): void {
  const command = program
    .command('sequences')
    .description('learn what comes next in sequences, and find the unusual ones')
    .argument(
      '<file>',
      'a sequence on each line, a table of events, or PAutomaC data; - is standard input',
    )
    .optionsGroup('Model:')
    .addOption(
      new Option(
        '--model <model>',
        "(default: memoizer, unless an automaton's flag is given)",
      ).choices(['memoizer', 'automaton']),
    )
    .option(
      '--method <method>',
      'collapsed (default); for a memoizer, one-pass; for an automaton, sparse-graph, hmm, cvb0, gcvb0, state-merging, evidence-grams or cross-validated-grams',
    )
    .option('--warmup <sweeps>', 'sweeps that are not kept', numberOrText)
    .option('--draws <count>', 'draws to keep', numberOrText)
    .option('--thin <sweeps>', 'sweeps for each draw', numberOrText)
    .optionsGroup('Memoizer:')
    .option('--max-depth <count>', 'the longest context, or Infinity (default: 64)', numberOrText)
    .option('--discounts <list>', 'one for each length of context (default: learn)', (text) =>
      text === 'learn' ? text : commaList(text).map(numberOrText),
    )
    .optionsGroup('Automaton:')
    .option(
      '--states <list>',
      'a number, or a list to choose from (default: 4,8,16,32)',
      numberOrList,
    )
    .option(
      '--beta <list>',
      "an edge's prior weight, or a list (default: 0.02,0.1,0.5)",
      numberOrList,
    )
    .option('--folds <count>', 'for choosing those (default: 3)', numberOrText)
    .option('--chains <count>', 'runs to average (default: 4 for a sampler)', numberOrText)
    .option(
      '--iterations <count>',
      'the most for a variational method (default: 500)',
      numberOrText,
    )
  addTableFlags(command, 'lines, characters, pautomac, bytes, ')
    .option('--id <column>', 'which sequence an event belongs to')
    .option('--time <column>', 'when it happened')
    .option('--event <column>', 'what happened')
  const fitting = [
    ...SHARED_FLAGS,
    ...MEMOIZER_FLAGS,
    ...AUTOMATON_FLAGS,
    'model',
    'score',
    'out',
    'report',
    'charts',
    'checkpoint',
  ]
  addFitFlags(command)
    .option('--surprising <count>', 'list the most surprising sequences', positiveCount)
    .addOption(
      new Option('--by <figure>', 'which surprise ranks them (default: mean)').choices([
        'mean',
        'total',
        'peak',
      ]),
    )
    .option('--score <file>', 'rank these sequences, and give their perplexity')
    .addOption(
      new Option('--load <model>', 'fit nothing, and score the file with a saved model').conflicts(
        fitting,
      ),
    )
    .option('--dot <file>', "write an automaton's graph for Graphviz")
    .addHelpText(
      'after',
      '\nExample:\n  collapsar sequences events.csv --id session --time at --event page --surprising 10',
    )
    .action(runSequences)
}
