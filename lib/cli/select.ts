import { type Command, Option } from 'commander'
import { tableLines } from '../diagnostics/text-table.js'
import { counted, printable } from '../errors.js'
import {
  fitSparseRegression,
  type Prediction,
  type ReadTableOptions,
  type SparseRegressionModel,
  type SparseRegressionOptions,
} from '../index.js'
import { addFitFlags, checkOutputs, type FitFlags, fitAndReport } from './fitting.js'
import { addTableFlags, numberOrText, pick, readTableWithFlags } from './flags.js'
import { percent, printJson, printLine } from './output.js'
import {
  addCategoriesFlag,
  addSamplingFlags,
  type ListFlag,
  parseJson,
  parseList,
  SAMPLING_FLAGS,
  termsOf,
} from './regression-flags.js'
import { PREDICT_FLAG, printAfter, printPredictions, printSection } from './regression-output.js'

const MODEL_FLAGS = [
  'response',
  'categories',
  'slab',
  'modelPrior',
  'method',
  'enumerateUpTo',
  'iterations',
  'annealing',
  ...SAMPLING_FLAGS,
] as const

interface Flags
  extends FitFlags,
    ReadTableOptions,
    Pick<SparseRegressionOptions, (typeof MODEL_FLAGS)[number]> {
  predictors?: ListFlag
  forced?: ListFlag
  g?: number
  lambda?: number
  predict?: string
}

const SHOWN_COLUMNS = 30
const SHOWN_MODELS = 5

export async function printSelection(
  model: SparseRegressionModel,
  { json }: { json?: boolean },
  predictions?: Prediction[],
): Promise<void> {
  const { kind, settings, warnings, rowCount, inclusion, bound } = model
  const coefficients = model.coefficients()
  if (json) {
    const facts = { kind, settings, warnings, rowCount, inclusion, coefficients, bound }
    return printJson({
      ...facts,
      bestModels: model.bestModels(),
      summary: model.summary(),
      predictions,
    })
  }
  const [intercept, ...slopes] = coefficients
  await printLine(
    `${counted(rowCount, 'row')}, ${counted(slopes.length, 'column')}, ${settings.method} (${kind}, seed ${settings.seed})`,
  )
  const shown = [
    intercept,
    ...slopes.sort((a, b) => b.inclusion - a.inclusion).slice(0, SHOWN_COLUMNS),
  ]
  const rows = shown.map((row) => [
    row.name,
    percent(row.inclusion),
    row.mean,
    row.sd,
    row.lower,
    row.upper,
  ])
  await printSection(tableLines(['column', 'inclusion', 'mean', 'sd', '2.5%', '97.5%'], rows))
  if (slopes.length > SHOWN_COLUMNS)
    await printLine(`and ${slopes.length - SHOWN_COLUMNS} less probable; --json gives all`)
  const models = model
    .bestModels(SHOWN_MODELS)
    .map(
      ({ columns, probability }) =>
        `${percent(probability).padStart(6)}  ${printable(columns.join(', ') || 'the intercept alone')}`,
    )
  await printSection(['best models', ...models])
  await printPredictions(predictions)
}

function nameOrJson(text: string): unknown {
  return text.trimStart().startsWith('{') ? parseJson(text) : text
}

async function runSelect(path: string, flags: Flags): Promise<void> {
  const { g, lambda } = flags
  await checkOutputs(flags, [path, flags.predict ?? path])
  const table = await readTableWithFlags(path, flags)
  const newRows =
    flags.predict === undefined ? undefined : await readTableWithFlags(flags.predict, flags)
  const model = {
    ...pick(flags, MODEL_FLAGS),
    ...(g !== undefined && { slab: { g } }),
    ...(lambda !== undefined && { slab: { lambda } }),
    predictors: termsOf(flags.predictors, table),
    forced: termsOf(flags.forced, table),
  }
  await fitAndReport(
    flags,
    (options) => fitSparseRegression(table, { ...model, ...options }),
    (fitted) =>
      printAfter(newRows && fitted.predict(newRows), (predictions) =>
        printSelection(fitted, flags, predictions),
      ),
  )
}

export function addSelectCommand(program: Command): void {
  const command = program
    .command('select')
    .description('find which predictors matter')
    .argument('<table>', 'a file with a row for each case; - is standard input')
    .optionsGroup('Model:')
    .requiredOption('--response <column>', 'what is to be explained')
    .option(
      '--predictors <terms>',
      'the candidates, with a:b for an interaction (default: all)',
      parseList,
    )
    .option('--forced <terms>', 'terms that are in every model', parseList)
    .option('--slab <slab>', 'laplace or g-prior (default: laplace)', nameOrJson)
    .addOption(
      new Option('--g <number>', 'the g-prior, with this g')
        .argParser(numberOrText)
        .conflicts(['slab', 'lambda']),
    )
    .addOption(
      new Option('--lambda <rate>', 'the Laplace slab, with this rate')
        .argParser(numberOrText)
        .conflicts('slab'),
    )
    .option(
      '--model-prior <prior>',
      'uniform, beta-binomial or {"a":1,"b":9} (default: beta-binomial)',
      nameOrJson,
    )
    .option('--method <method>', 'structured, mean-field, mcmc or enumerate (default: by the slab)')
    .option(
      '--enumerate-up-to <count>',
      'structured samples beyond this many candidates (default: 12)',
      numberOrText,
    )
    .option(
      '--iterations <count>',
      'the most of a variational method (default: 1000)',
      numberOrText,
    )
    .option('--annealing <passes>', 'over which mean-field cools (default: 40)', numberOrText)
  addFitFlags(addTableFlags(addSamplingFlags(addCategoriesFlag(command), 1000, 2000)))
    .option(...PREDICT_FLAG)
    .addHelpText(
      'after',
      '\nExample:\n  collapsar select uscrime.csv --response y --slab g-prior --seed 1',
    )
    .action(runSelect)
}
