// One chain's draws in the CSV layout of CmdStan.

import { inSlices, type Steps } from '../data/steps.js'
import { printable } from '../errors.js'

export interface StanRun {
  model: string
  chain: number
  seed: number
  warmup: number
  thin: number
}

/** Readers take only identifiers with numeric indices: rho[1] is rho.1, and beta[law] beta_law. */
function stanNames(names: readonly string[]): string[] {
  const taken = new Set<string>()
  return names.map((name) => {
    const indexed = /^(rho|lambda|psi)\[([\d,]+)\]$/.exec(name)
    const plain = indexed
      ? `${indexed[1]}.${indexed[2].replaceAll(',', '.')}`
      : name.replace(/[^A-Za-z0-9]+/g, '_').replace(/_$/, '')
    let unique = plain
    for (let copy = 2; taken.has(unique); copy++) unique = `${plain}_${copy}`
    taken.add(unique)
    return unique
  })
}

export function* stanCsv(
  run: StanRun,
  names: readonly string[],
  drawCount: number,
  valuesOf: (draw: number) => ArrayLike<number>,
): Steps<string> {
  const header = stanNames(names)
  const lines = [
    `# model = ${run.model.replaceAll('-', '_')}`,
    '# method = sample',
    '#   sample',
    `#     num_samples = ${drawCount * run.thin}`,
    `#     num_warmup = ${run.warmup}`,
    '#     save_warmup = 0',
    `#     thin = ${run.thin}`,
    `# id = ${run.chain + 1}`,
    '# random',
    `#   seed = ${run.seed}`,
    // Commas are escaped, so that a spreadsheet finds no cell of a user's text in a comment.
    ...names.flatMap((name, at) =>
      header[at].includes('_')
        ? [`# ${header[at]} is ${printable(name).replace(/[,;"]/g, encodeURIComponent)}`]
        : [],
    ),
    header.join(','),
  ]
  const write = (from: number, to: number) => {
    for (let draw = from; draw < to; draw++) lines.push(Array.from(valuesOf(draw)).join(','))
  }
  yield* inSlices(drawCount, write, Math.ceil(4096 / names.length))
  return `${lines.join('\n')}\n`
}
