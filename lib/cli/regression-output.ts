// What the regression commands print and write alike.

import { writeFile } from 'node:fs/promises'
import { resolve } from 'node:path'
import { formatDate } from '../data/table-dates.js'
import { summaryLines, tableLines } from '../diagnostics/text-table.js'
import { CollapsarError, counted, fileError } from '../errors.js'
import type { Curve, Estimate, MixedModel, PoissonArModel } from '../index.js'
import { checkWritable } from '../store/writing.js'
import { percent, printLine } from './output.js'

type Sampled = PoissonArModel | MixedModel

export const PREDICT_FLAG = ['--predict <table>', 'new rows to predict the response of'] as const

export const STAN_CSV_FLAG = [
  '--stan-csv <prefix>',
  'write the draws to prefix-1.csv, prefix-2.csv and so on',
] as const

export async function printSection(lines: readonly string[]): Promise<void> {
  // A table with no rows has only its titles.
  if (lines.length > 1) await printLine(`\n${lines.join('\n')}`)
}

export function printEstimates(
  title: string,
  rows: readonly (readonly [string, Estimate])[],
): Promise<void> {
  const cells = rows.map(([name, { mean, median, lower, upper }]) => [
    name,
    mean,
    median,
    lower,
    upper,
  ])
  return printSection(tableLines([title, 'mean', 'median', '2.5%', '97.5%'], cells))
}

export function showTime(time: number | Date): string {
  return time instanceof Date ? formatDate(time.getTime()) : String(time)
}

export function sampledFacts(model: Sampled) {
  const { kind, settings, warnings, rowCount } = model
  const curves = model.curves.map((name) => model.curve(name))
  return { kind, settings, warnings, rowCount, summary: model.summary(), curves }
}

function curveRow({ effect, level, over, median, probabilityConstant }: Curve) {
  const name = `${effect ?? 'baseline'}${level === undefined ? '' : `=${level}`} over ${over}`
  return [
    name,
    median[0],
    median[median.length >> 1],
    median[median.length - 1],
    percent(probabilityConstant),
  ]
}

export async function printSampled(
  facts: ReturnType<typeof sampledFacts>,
  size: string,
): Promise<void> {
  const { chains, draws, seed } = facts.settings
  await printLine(
    `${size}, ${counted(chains, 'chain')} of ${counted(draws, 'draw')} (${facts.kind}, seed ${seed})`,
  )
  await printSection(summaryLines(facts.summary))
  await printSection(
    tableLines(['curve', 'start', 'middle', 'end', 'P(constant)'], facts.curves.map(curveRow)),
  )
}

export async function checkStanCsv(prefix: string | undefined, inputs: string[]): Promise<void> {
  if (prefix === undefined) return
  const taken = inputs.find(
    (path) => /^(.*)-\d+\.csv$/.exec(resolve(path))?.[1] === resolve(prefix),
  )
  if (taken !== undefined) {
    const message = `--stan-csv could overwrite ${taken}, which this command reads. Choose another prefix.`
    throw new CollapsarError('invalid-option', message)
  }
  await checkWritable(`${prefix}-1.csv`)
}

export async function writeStanCsv(model: Sampled, prefix: string | undefined): Promise<void> {
  if (prefix === undefined) return
  for (const [chain, text] of (await model.toStanCsv()).entries()) {
    const path = `${prefix}-${chain + 1}.csv`
    await writeFile(path, text).catch((error) => {
      throw fileError('write', path, error)
    })
  }
}

export function printPredictions(predictions: readonly Estimate[] = []): Promise<void> {
  return printEstimates(
    'prediction',
    predictions.map((prediction, row) => [`row ${row + 1}`, prediction]),
  )
}

/** Prints a fit with what was asked beside it. If that is refused, the fit is still printed. */
export async function printAfter<Extra>(
  extra: Promise<Extra | undefined> | undefined,
  print: (extra?: Extra) => Promise<void>,
): Promise<void> {
  let found: Extra | undefined
  try {
    found = await extra
  } finally {
    await print(found)
  }
}
