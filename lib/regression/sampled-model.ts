// What the regressions with curves share: draws, their summary, and the curves.

import { inspect } from 'node:util'
import { runPaced } from '../data/steps.js'
import { byChain, drawsAt, unknownParameter } from '../diagnostics/draw-table.js'
import { stanCsv } from '../diagnostics/stan-csv.js'
import { type ParameterSummary, unpackSummaries } from '../diagnostics/summary.js'
import { summaryLines } from '../diagnostics/text-table.js'
import { counted, printable } from '../errors.js'
import type { ChainLengths } from '../run/chain.js'
import { type Curve, type CurveName, type CurveQuery, curveName, fittedCurve } from './curves.js'
import type { Posterior } from './posterior.js'
import { RegressionModel, type RegressionRecord } from './regression-model.js'

export type SampledSettings = ChainLengths & { seed: number }

export abstract class SampledModel<
  Kind extends string,
  Settings extends SampledSettings,
> extends RegressionModel<Kind, Settings> {
  /** The curves that `curve` can give. */
  readonly curves: readonly CurveName[]
  readonly #record: RegressionRecord<Settings> & { posterior: Posterior }
  /** Names for the last numbers of each draw, which are kept but not summarised. */
  readonly #trailingNames: readonly string[]

  /** @internal */
  constructor(
    kind: Kind,
    record: RegressionRecord<Settings> & { posterior: Posterior },
    trailingNames: readonly string[] = [],
  ) {
    super(kind, record)
    const { coding } = record
    this.curves = Object.freeze(
      coding.curves.map((curve) => Object.freeze(curveName(coding, curve))),
    )
    this.#record = record
    this.#trailingNames = trailingNames
  }

  /** Each parameter's posterior and diagnostics. */
  summary(): ParameterSummary[] {
    const { names, summary } = this.#record.posterior
    return unpackSummaries(names, summary)
  }

  /** One parameter's draws, as an array for each chain. */
  draws(name: string): Float64Array[] {
    const { posterior } = this.#record
    const trailing = this.#trailingNames.indexOf(name)
    const index =
      trailing < 0
        ? posterior.names.indexOf(name)
        : posterior.width - this.#trailingNames.length + trailing
    if (index < 0) throw unknownParameter(name, posterior.names)
    return byChain(drawsAt(posterior, index), posterior.chains)
  }

  /** A varying effect with its band. A string names the effect, and no argument is the baseline. */
  curve(which?: string | CurveQuery): Curve {
    return fittedCurve(this.#record.coding, this.#record.posterior, which)
  }

  /** The draws as Stan CSV: the text of one file for each chain. */
  async toStanCsv(): Promise<string[]> {
    const { names, width, draws } = this.#record.posterior
    const { chains, draws: length, seed, warmup, thin } = this.settings
    const trailing = this.#trailingNames
    const files: string[] = []
    for (let chain = 0; chain < chains; chain++) {
      const valuesOf = (draw: number) => {
        const row = draws.subarray((chain * length + draw) * width).subarray(0, width)
        return [...row.subarray(0, names.length), ...row.subarray(width - trailing.length)]
      }
      const run = { model: this.kind, chain, seed, warmup, thin }
      files.push(await runPaced(stanCsv(run, [...names, ...trailing], length, valuesOf)))
    }
    return files
  }

  /** @internal */
  [inspect.custom](): string {
    const { chains, draws, seed } = this.settings
    const sizes = `${counted(this.rowCount, 'row')}, ${counted(chains, 'chain')} of ${counted(draws, 'draw')}`
    return [
      `${this.constructor.name}: ${sizes}, seed ${seed}`,
      ...summaryLines(this.summary()),
      ...this.warnings.map(({ message }) => `warning: ${printable(message)}`),
    ].join('\n')
  }
}
