import type { Command } from 'commander'
import { tableLines } from '../diagnostics/text-table.js'
import { CollapsarError, counted } from '../errors.js'
import {
  type Forecast,
  fitPoissonAr,
  type PoissonArModel,
  type PoissonArOptions,
  type ReadTableOptions,
} from '../index.js'
import { addFitFlags, checkOutputs, type FitFlags, fitAndReport } from './fitting.js'
import { addTableFlags, commaList, numberOrText, pick, readTableWithFlags } from './flags.js'
import { percent, printJson } from './output.js'
import {
  addCurveFlags,
  addSamplingFlags,
  type CurveFlags,
  SAMPLING_FLAGS,
  termsOf,
  varyingOf,
} from './regression-flags.js'
import {
  checkStanCsv,
  printAfter,
  printEstimates,
  printSampled,
  printSection,
  STAN_CSV_FLAG,
  sampledFacts,
  showTime,
  writeStanCsv,
} from './regression-output.js'

const MODEL_FLAGS = [
  'response',
  'exposure',
  'time',
  'order',
  'categories',
  'priors',
  'latent',
  ...SAMPLING_FLAGS,
] as const

interface Flags
  extends FitFlags,
    CurveFlags,
    ReadTableOptions,
    Pick<PoissonArOptions, (typeof MODEL_FLAGS)[number]> {
  season?: number[]
  harmonics?: number
  forecast?: number | string
}

export async function printCountsModel(
  model: PoissonArModel,
  { json }: { json?: boolean },
  forecast?: Forecast[],
): Promise<void> {
  const facts = sampledFacts(model)
  const rateRatios = model.rateRatios()
  const checks = model.hasDocuments ? await model.predictiveChecks() : []
  if (json) return printJson({ ...facts, rateRatios, checks, forecast })
  await printSampled(facts, counted(model.rowCount, 'step'))
  const ratioRows = rateRatios.map(({ name, median, lower, upper, probabilityIncrease }) => [
    name,
    median,
    lower,
    upper,
    percent(probabilityIncrease),
  ])
  await printSection(tableLines(['rate ratio', 'median', '2.5%', '97.5%', 'P(above 1)'], ratioRows))
  const checkRows = checks.map(({ statistic, observed, replicated, pValue }) => [
    statistic,
    observed,
    replicated.lower,
    replicated.upper,
    pValue.toFixed(2),
  ])
  await printSection(tableLines(['check', 'observed', '2.5%', '97.5%', 'p'], checkRows))
  await printEstimates(
    'forecast',
    (forecast ?? []).map((step) => [showTime(step.time), step]),
  )
}

async function runCounts(path: string, flags: Flags): Promise<void> {
  const { season: periods = [], harmonics, forecast } = flags
  if (harmonics !== undefined && periods.length === 0)
    throw new CollapsarError('invalid-option', '--harmonics needs --season.')
  await checkOutputs(flags, typeof forecast === 'string' ? [path, forecast] : [path])
  await checkStanCsv(flags.stanCsv, [path, String(forecast ?? path)])
  const table = await readTableWithFlags(path, flags)
  const future = typeof forecast === 'string' ? await readTableWithFlags(forecast, flags) : forecast
  const fixed = [
    ...(termsOf(flags.fixed, table) ?? []),
    ...periods.map((season) => ({ season, harmonics })),
  ]
  const model = { ...pick(flags, MODEL_FLAGS), fixed, varying: varyingOf(flags, table) }
  await fitAndReport(
    flags,
    (options) => fitPoissonAr(table, { ...model, ...options }),
    (fitted) =>
      printAfter(
        writeStanCsv(fitted, flags.stanCsv).then(() =>
          future === undefined ? undefined : fitted.forecast(future),
        ),
        (steps) => printCountsModel(fitted, flags, steps),
      ),
  )
}

export function addCountsCommand(program: Command): void {
  const command = program
    .command('counts')
    .description('find what moves a series of counts, and forecast it')
    .argument('<table>', 'a file with a row for each step; - is standard input')
    .optionsGroup('Model:')
    .requiredOption('--response <column>', 'the counts')
    .option('--exposure <column>', 'what the counts are in proportion to')
    .option('--time <column>', 'dates or numbers (default: the rows are consecutive steps)')
    .option('--order <count>', 'the order of the autoregression (default: 1)', numberOrText)
    .option('--season <steps>', 'the period of a seasonal wave, or a list', (text) =>
      commaList(text).map(numberOrText),
    )
    .option('--harmonics <count>', 'pairs of waves for each season (default: 1)', numberOrText)
  addSamplingFlags(addCurveFlags(command), 1000, 2000).option(
    '--latent',
    "keep the draws of every step's log rate",
  )
  addFitFlags(addTableFlags(command))
    .option(
      '--forecast <table>',
      'future rows, or a number of steps if none are needed',
      numberOrText,
    )
    .option(...STAN_CSV_FLAG)
    .addHelpText(
      'after',
      '\nExample:\n  collapsar counts seatbelts.csv --response VanKilled --time date --fixed law --season 12 --seed 1',
    )
    .action(runCounts)
}
