// A short fit of plain LDA, whose last draw another model's sampler starts from.

import type { Assignments } from '../kernels/topic-arrays.js'
import type { Runner, Sampler } from '../run/fit.js'
import type { Counted } from './evaluation/split.js'
import { ldaSampler } from './lda/sampling/sampler.js'
import type { LdaState, SamplingProblem } from './lda/sampling/state.js'
import type { SamplingSettings } from './lda/settings.js'
import { fasterKernel } from './token-kernels.js'

const MOST_SWEEPS = 100

export const startSampler: Sampler<SamplingProblem, LdaState> = {
  name: 'topics/start',
  readState: ldaSampler.readState,
  run: (input, context) =>
    ldaSampler.run(input, {
      kernels: context.kernels,
      ranges: context.ranges,
      keep: (state) => context.keep(state),
      atomically: (steps) => context.atomically(steps),
      progress: (phase, done, total) =>
        phase === 'warmup' && context.progress('start', done, total),
    }),
}

export async function startFromLda(
  runner: Runner,
  { documents, wordCounts }: Counted,
  given: Omit<SamplingSettings, 'method' | 'draws'>,
): Promise<Assignments> {
  const kernel = fasterKernel(documents, given.topics)
  const warmup = Math.min(given.warmup, MOST_SWEEPS)
  const settings = { ...given, method: 'partially-collapsed', kernel, warmup, draws: 1 } as const
  const [state] = await runner.sample(startSampler, { documents, wordCounts, settings })
  return state.assignments
}
