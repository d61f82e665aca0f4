// What every fitting command shares: its flags, Ctrl-C, the progress bar and saving.

import { existsSync } from 'node:fs'
import type { Command } from 'commander'
import { CollapsarError, type FitOptions, type Model } from '../index.js'
import { checkDestinations, saveOrRescue } from './destinations.js'
import { addRunFlags, numberOrText, pick, RUN_FLAGS } from './flags.js'
import { printWarnings, withProgressBar } from './output.js'
import { leavesOutputToRankZero } from './ranks.js'
import { addChartFlags, type ReportFlags, reportFiles, writeReports } from './report.js'

export interface FitFlags extends ReportFlags, Pick<FitOptions, 'seed' | 'threads' | 'backend'> {
  checkpoint?: string
  checkpointEverySeconds?: number
  out?: string
  documents: boolean
  json?: boolean
}

export function addFitFlags(command: Command): Command {
  addRunFlags(command)
    .option('--seed <number>', 'the same seed gives the same model (default: random)', numberOrText)
    .option('--checkpoint <file>', 'save progress here, and resume from it')
    .option('--checkpoint-every-seconds <seconds>', 'how often (default: 60)', numberOrText)
    .optionsGroup('Output:')
    .option('--out <file>', 'save the model')
    .option('--no-documents', 'leave the data out of the saved model')
    .option('--json', 'print the result as JSON')
    .option('--report <file>', 'write a report as one HTML file')
  return addChartFlags(command)
}

const EXIT_CODES = { SIGINT: 130, SIGTERM: 143 }

export class Interrupted extends Error {
  readonly exitCode: number

  constructor(signal: keyof typeof EXIT_CODES, checkpoint: string | undefined) {
    const isKept = checkpoint !== undefined && existsSync(checkpoint)
    super(isKept ? `Stopped. Run the same command to resume from ${checkpoint}.` : 'Stopped.')
    this.exitCode = EXIT_CODES[signal]
  }
}

/** Finds a bad place to write before the data is read, and never writes over that data. */
export async function checkOutputs(flags: FitFlags, inputs: string[]): Promise<void> {
  const { out, checkpoint, checkpointEverySeconds } = flags
  if (checkpointEverySeconds !== undefined && checkpoint === undefined) {
    throw new CollapsarError('invalid-option', '--checkpoint-every-seconds needs --checkpoint.')
  }
  await checkDestinations({ '--out': out, ...reportFiles(flags) }, [...inputs, checkpoint])
}

export async function untilInterrupted<Result>(
  checkpoint: string | undefined,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController()
  // npm and the terminal may each deliver the same Ctrl-C, so a repeat must not end the process.
  const onSignal = (signal: NodeJS.Signals) => controller.abort(signal)
  for (const signal of Object.keys(EXIT_CODES)) process.on(signal, onSignal)
  try {
    return await work(controller.signal)
  } catch (error) {
    throw controller.signal.aborted ? new Interrupted(controller.signal.reason, checkpoint) : error
  } finally {
    for (const signal of Object.keys(EXIT_CODES)) process.off(signal, onSignal)
  }
}

/** Fits, writes the files and prints. The result is printed even if writing fails. */
export async function fitAndReport<Fitted extends Model>(
  flags: FitFlags,
  fitWith: (options: FitOptions) => Promise<Fitted>,
  print: (model: Fitted) => Promise<void>,
): Promise<void> {
  const { checkpoint: path, checkpointEverySeconds: everySeconds } = flags
  const options = {
    ...pick(flags, [...RUN_FLAGS, 'seed']),
    checkpoint: path === undefined ? undefined : { path, everySeconds },
  }
  if (leavesOutputToRankZero()) {
    await untilInterrupted(path, (signal) => fitWith({ ...options, signal }))
    return
  }
  const model = await untilInterrupted(path, (signal) =>
    withProgressBar((onProgress) => fitWith({ ...options, signal, onProgress })),
  )
  printWarnings(model.warnings)
  try {
    if (flags.out !== undefined) await saveOrRescue(model, flags.out, flags.documents)
    await writeReports(model, flags)
  } finally {
    await print(model)
  }
}
