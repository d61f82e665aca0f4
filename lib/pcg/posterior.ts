// Kept draws with their summary, and what a result answers from them.

import type * as v from 'valibot'
import { runPaced, type Steps } from '../data/steps.js'
import {
  byChain,
  type DrawTable,
  drawsAt,
  type summarisedTableSchema,
  summariseTable,
  unknownParameter,
} from '../diagnostics/draw-table.js'
import { stanCsv } from '../diagnostics/stan-csv.js'
import {
  convergenceWarnings,
  packSummaries,
  STATISTICS,
  unpackSummaries,
} from '../diagnostics/summary.js'
import { summaryLines } from '../diagnostics/text-table.js'
import { counted, printable, type Warning } from '../errors.js'
import type { Task } from '../run/task.js'
import type { Inspection } from '../store/inspection.js'
import type { ChainSettings } from './chain.js'

export type Posterior = v.InferOutput<typeof summarisedTableSchema>

/** A discrete quantity is settled if no chain spends more than this share away from one value. */
const MOST_STRAYING = 0.05

function isSettled(chains: Float64Array[], value: number): boolean {
  return chains.every(
    (draws) => draws.filter((draw) => draw !== value).length <= MOST_STRAYING * draws.length,
  )
}

/** `discrete` names may rest at one value, the same in every chain, without a warning. */
export const posteriorTask: Task<
  { table: DrawTable; discrete: readonly string[] },
  { posterior: Posterior; warnings: Warning[] }
> = {
  name: 'pcg/summarise',
  *run({ table, discrete }) {
    const rows = yield* summariseTable(table)
    const judged = rows.filter(
      ({ name, median }, index) =>
        !discrete.includes(name) ||
        !isSettled(byChain(drawsAt(table, index), table.chains), median),
    )
    return {
      posterior: { ...table, summary: packSummaries(rows) },
      warnings: convergenceWarnings(judged),
    }
  },
}

export function* checkPosterior(
  { names, chains, width, draws, summary }: Posterior,
  expected: readonly string[],
  settings: ChainSettings,
  inspection: Inspection,
): Steps {
  inspection.require(JSON.stringify(names) === JSON.stringify(expected), 'posterior.names')
  inspection.require(chains === settings.chains && width === names.length, 'posterior.width')
  inspection.require(summary.length === width * STATISTICS.length, 'posterior.summary')
  const length = chains * settings.draws * width
  yield* inspection.values(draws, 'posterior.draws', length, -Number.MAX_VALUE, Number.MAX_VALUE)
}

export function summaryOf({ names, summary }: Posterior) {
  return unpackSummaries(names, summary)
}

export function drawsOf(posterior: Posterior, name: string): Float64Array[] {
  const index = posterior.names.indexOf(name)
  if (index < 0) throw unknownParameter(name, posterior.names)
  return byChain(drawsAt(posterior, index), posterior.chains)
}

export async function stanFilesOf(
  { names, width, draws }: Posterior,
  model: string,
  settings: ChainSettings,
): Promise<string[]> {
  const files: string[] = []
  for (let chain = 0; chain < settings.chains; chain++) {
    const own = draws.subarray(chain * settings.draws * width)
    const valuesOf = (draw: number) => own.subarray(draw * width, (draw + 1) * width)
    const run = { ...settings, model, chain }
    files.push(await runPaced(stanCsv(run, names, settings.draws, valuesOf)))
  }
  return files
}

const MOST_LINES = 40

/** What `console.log` shows. */
export function overviewOf(
  title: string,
  { settings, warnings }: { settings: ChainSettings; warnings: readonly Warning[] },
  posterior: Posterior,
): string {
  const rows = summaryOf(posterior)
  return [
    `${title}: ${counted(settings.chains, 'chain')} of ${counted(settings.draws, 'draw')}, seed ${settings.seed}`,
    ...summaryLines(rows.slice(0, MOST_LINES)),
    ...(rows.length > MOST_LINES ? [`and ${rows.length - MOST_LINES} more`] : []),
    ...warnings.map(({ message }) => `warning: ${printable(message)}`),
  ].join('\n')
}
