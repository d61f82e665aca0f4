// Runs a user's sampler. Its callbacks cannot cross threads, so its chains run on the caller's.

import { inspect } from 'node:util'
import { joinChains } from '../diagnostics/draw-table.js'
import type { ParameterSummary } from '../diagnostics/summary.js'
import { CollapsarError, type Warning } from '../errors.js'
import { flag, optional, optionGroup, parseOptions } from '../options.js'
import { requireRoomForDraws, type SamplingOptions, samplingRules } from '../run/chain.js'
import { progressOverChains, resolveSeed } from '../run/fit.js'
import { withJob } from '../run/job.js'
import { type FitOptions, runOptionRules, seedRule } from '../run/run-options.js'
import type { Progress, Task } from '../run/task.js'
import { frozenCopy } from '../store/fitted-model.js'
import {
  type ChainSettings,
  compile,
  layoutOf,
  namesOf,
  type ProgramState,
  runProgram,
  startingState,
} from './chain.js'
import { checkSteps, type SamplerCheck } from './check.js'
import type { SamplerDefinition, Values } from './definition.js'
import {
  drawsOf,
  overviewOf,
  type Posterior,
  posteriorTask,
  stanFilesOf,
  summaryOf,
} from './posterior.js'

export interface RunSamplerOptions extends SamplingOptions, Omit<FitOptions, 'checkpoint'> {
  /** Run a sampler whose verdict is `'approximate'`. Default: `false`. */
  allowApproximate?: boolean
}

export interface StepAcceptance {
  /** The step's index. */
  step: number
  /** For each chain, the share of proposals that it accepted after the warm-up. */
  rates: number[]
}

const optionsSchema = optionGroup({
  ...optional({ ...samplingRules, seed: seedRule, allowApproximate: flag }),
  ...runOptionRules,
})

interface Outcome {
  settings: ChainSettings
  warnings: Warning[]
  verdict: 'proper' | 'approximate'
  acceptance: StepAcceptance[]
}

export class SamplerRun {
  /** The options, with defaults filled in. */
  readonly settings: Readonly<ChainSettings>
  readonly warnings: readonly Warning[]
  readonly verdict: Outcome['verdict']
  /** One for each step that has a `logDensity`. */
  readonly acceptance: readonly Readonly<StepAcceptance>[]
  readonly #posterior: Posterior

  /** @internal */
  constructor(outcome: Outcome, posterior: Posterior) {
    const { settings, warnings, verdict, acceptance } = frozenCopy(outcome)
    this.settings = settings
    this.warnings = warnings
    this.verdict = verdict
    this.acceptance = acceptance
    this.#posterior = posterior
    Object.freeze(this)
  }

  /** The posterior and diagnostics of each recorded number. */
  summary(): ParameterSummary[] {
    return summaryOf(this.#posterior)
  }

  /** One number's draws, as an array for each chain. The first of a list `x` is `x[1]`. */
  draws(name: string): Float64Array[] {
    return drawsOf(this.#posterior, name)
  }

  /** The draws as Stan CSV: the text of one file for each chain. */
  toStanCsv(): Promise<string[]> {
    return stanFilesOf(this.#posterior, 'sampler', this.settings)
  }

  /** @internal */
  [inspect.custom](): string {
    return overviewOf('SamplerRun', this, this.#posterior)
  }
}

function warningsOf({ verdict, message, warnings }: SamplerCheck, isAllowed = false): Warning[] {
  if (verdict === 'proper') return warnings
  if (verdict === 'rejected') throw new CollapsarError('sampler-rejected', `runSampler: ${message}`)
  if (!isAllowed) {
    const advice = 'Or set the option "allowApproximate".'
    throw new CollapsarError('sampler-approximate', `runSampler: ${message}\n${advice}`)
  }
  const advice = 'Double each step\'s "iterations" until the estimates settle.'
  return [{ code: 'approximate-sampler', message: `The draws are biased. ${advice}` }, ...warnings]
}

/** Checks a sampler as `checkSampler` does, and runs it in slices that leave the event loop free. */
export async function runSampler<State extends Values<State>>(
  sampler: SamplerDefinition<State>,
  options?: RunSamplerOptions,
): Promise<SamplerRun> {
  const program = compile('runSampler', sampler)
  const given = parseOptions('runSampler', optionsSchema, options)
  const check = checkSteps(program.steps)
  const ownWarnings = warningsOf(check, given.allowApproximate)
  const { chains = 4, warmup = 1000, draws = 1000, thin = 1 } = given
  const settings = { chains, warmup, draws, thin, seed: resolveSeed(given) }
  const first = startingState(program, settings.seed, 0)
  const layout = layoutOf(program, first.values)
  const names = namesOf(layout)
  requireRoomForDraws(settings, names.length)
  const task: Task<number, ProgramState> = {
    name: 'pcg/sample',
    isInline: true,
    run(chain, context) {
      const state = chain === 0 ? first : startingState(program, settings.seed, chain)
      return runProgram(context, { program, layout, settings, chain, state })
    },
  }

  return withJob('fit', { ...given, threads: 1 }, async (job) => {
    const combine = progressOverChains(chains)
    const states: ProgramState[] = []
    for (let chain = 0; chain < chains; chain++) {
      const onProgress = (progress: Progress) => job.report(combine(chain, progress))
      states.push(await job.run(task, chain, { onProgress }))
    }
    const table = joinChains(names, names.length, states)
    const { posterior, warnings } = await job.run(posteriorTask, { table, discrete: [] })
    const ratesAt = (step: number) =>
      states.map(({ tunings }) => tunings[step].accepted / tunings[step].proposed)
    const outcome: Outcome = {
      settings,
      warnings: [...ownWarnings, ...warnings],
      verdict: check.verdict === 'proper' ? 'proper' : 'approximate',
      acceptance: program.steps.flatMap(({ logDensity }, step) =>
        logDensity ? [{ step, rates: ratesAt(step) }] : [],
      ),
    }
    return new SamplerRun(outcome, posterior)
  })
}
