import type { Command } from 'commander'
import { CollapsarError, counted } from '../errors.js'
import {
  fitMixedModel,
  type MixedModel,
  type MixedModelOptions,
  type Prediction,
  type ReadTableOptions,
} from '../index.js'
import { addFitFlags, checkOutputs, type FitFlags, fitAndReport } from './fitting.js'
import { addTableFlags, commaList, numberOrText, pick, readTableWithFlags } from './flags.js'
import { printJson } from './output.js'
import {
  addCurveFlags,
  addSamplingFlags,
  type CurveFlags,
  type ListFlag,
  parseList,
  SAMPLING_FLAGS,
  termsOf,
  varyingOf,
} from './regression-flags.js'
import {
  checkStanCsv,
  PREDICT_FLAG,
  printAfter,
  printPredictions,
  printSampled,
  STAN_CSV_FLAG,
  sampledFacts,
  writeStanCsv,
} from './regression-output.js'

const MODEL_FLAGS = ['response', 'group', 'categories', 'priors', ...SAMPLING_FLAGS] as const

interface Flags
  extends FitFlags,
    CurveFlags,
    ReadTableOptions,
    Pick<MixedModelOptions, (typeof MODEL_FLAGS)[number]> {
  random?: ListFlag | false
  variance?: ListFlag
  correlation?: [string] | [string, string]
  correlationUnit?: number
  predict?: string
}

export async function printMixedModel(
  model: MixedModel,
  { json }: { json?: boolean },
  predictions?: Prediction[],
): Promise<void> {
  const facts = sampledFacts(model)
  if (json)
    return printJson({
      ...facts,
      groupEffects: model.hasDocuments ? await model.groupEffects() : [],
      predictions,
    })
  const groups = model.groups.length > 0 ? ` in ${counted(model.groups.length, 'group')}` : ''
  await printSampled(facts, counted(model.rowCount, 'row') + groups)
  await printPredictions(predictions)
}

function correlationOf({
  correlation: axes,
  correlationUnit: unit,
}: Flags): MixedModelOptions['correlation'] {
  if (axes) return { over: axes.length === 1 ? axes[0] : axes, unit }
  if (unit === undefined) return undefined
  throw new CollapsarError('invalid-option', '--correlation-unit needs --correlation.')
}

async function runMixed(path: string, flags: Flags): Promise<void> {
  const correlation = correlationOf(flags)
  await checkOutputs(flags, [path, flags.predict ?? path])
  await checkStanCsv(flags.stanCsv, [path, flags.predict ?? path])
  const table = await readTableWithFlags(path, flags)
  const newRows =
    flags.predict === undefined ? undefined : await readTableWithFlags(flags.predict, flags)
  const model = {
    ...pick(flags, MODEL_FLAGS),
    fixed: termsOf(flags.fixed, table),
    varying: varyingOf(flags, table),
    random: flags.random === false ? flags.random : termsOf(flags.random, table),
    variance: termsOf(flags.variance, table),
    correlation,
  }
  await fitAndReport(
    flags,
    (options) => fitMixedModel(table, { ...model, ...options }),
    (fitted) =>
      printAfter(
        writeStanCsv(fitted, flags.stanCsv).then(() => newRows && fitted.predict(newRows)),
        (predictions) => printMixedModel(fitted, flags, predictions),
      ),
  )
}

export function addMixedCommand(program: Command): void {
  const command = program
    .command('mixed')
    .description('find how effects change over repeated measurements')
    .argument('<table>', 'a file with a row for each measurement; - is standard input')
    .optionsGroup('Model:')
    .requiredOption('--response <column>', 'what was measured')
    .option('--group <column>', 'the subject of each row, which gets a random intercept')
    .option('--random <terms>', 'random slopes', (text, before?: ListFlag | false) =>
      parseList(text, before || []),
    )
    .option('--no-random', 'no random effects, not even the intercept')
    .option(
      '--correlation <columns>',
      'a time, or two coordinates, over which errors are correlated',
      commaList,
    )
    .option(
      '--correlation-unit <distance>',
      'the distance that rho is for (default: the median gap)',
      numberOrText,
    )
    .option('--variance <terms>', "terms of the log of the errors' variance", parseList)
  addFitFlags(addTableFlags(addSamplingFlags(addCurveFlags(command), 500, 1500)))
    .option(...PREDICT_FLAG)
    .option(...STAN_CSV_FLAG)
    .addHelpText(
      'after',
      '\nExample:\n  collapsar mixed soybean.csv --response weight --group Plot --varying Time,Variety:Time --seed 1',
    )
    .action(runMixed)
}
