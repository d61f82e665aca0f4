// Writing results and progress.

import { once } from 'node:events'
import { SingleBar } from 'cli-progress'
import { printable } from '../errors.js'
import type { Progress, Warning } from '../index.js'

export async function printLine(line: string): Promise<void> {
  if (!process.stdout.write(`${line}\n`)) await once(process.stdout, 'drain')
}

/** One line of JSON. Typed arrays become lists, and no control character is left bare. */
export function printJson(value: unknown, suffix = ''): Promise<void> {
  const asList = (_: string, item: unknown) =>
    ArrayBuffer.isView(item) ? Array.from(item as Float64Array) : item
  return printLine(printable(JSON.stringify(value, asList)) + suffix)
}

export function printWarnings(warnings: readonly Warning[]): void {
  for (const { message } of warnings) console.error(`warning: ${printable(message)}`)
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(1)}%`
}

/** Draws a bar while `work` runs, if stderr is a terminal. */
export async function withProgressBar<Result>(
  work: (onProgress: (progress: Progress) => void) => Promise<Result>,
): Promise<Result> {
  const bar = new SingleBar({
    format: '{phase} {bar} {value}/{total}',
    barCompleteChar: '█',
    barIncompleteChar: '░',
    barsize: 30,
    clearOnComplete: true,
    linewrap: true,
    stream: process.stderr,
  })
  let shown: string | undefined
  try {
    return await work(({ phase, done, total }) => {
      if (phase === shown) return bar.update(done)
      bar.stop()
      bar.start(total, done, { phase: phase.padEnd(9) })
      shown = phase
    })
  } finally {
    bar.stop()
  }
}
