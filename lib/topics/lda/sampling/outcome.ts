// A sampler's last state as topics and priors.

import { exp } from '../../../numeric/elementary.js'
import { sum } from '../../../numeric/vectors.js'
import type { Task } from '../../../run/task.js'
import { withPriorFolded } from '../../folding.js'
import { averagingTask } from '../../tasks.js'
import type { Outcome, PriorMixture } from '../outcome.js'
import type { SamplingSettings } from '../settings.js'
import type { PriorMixtureState } from './prior-mixture.js'
import type { LdaState } from './state.js'

const meanOf = (values: Float64Array) => sum(values) / values.length

/** The atoms that are in use, smallest first. */
function summary({ atoms, logWeights, groups, means }: PriorMixtureState): PriorMixture {
  const used = [...new Set(groups)].sort((a, b) => atoms[a] - atoms[b] || a - b)
  return {
    atoms: Float64Array.from(used, (group) => atoms[group]),
    weights: Float64Array.from(used, (group) => Math.min(exp(logWeights[group]), 1)),
    groups: Int32Array.from(groups, (group) => used.indexOf(group)),
    values: means,
  }
}

export const sampledOutcomeTask: Task<{ state: LdaState; settings: SamplingSettings }, Outcome> = {
  name: 'lda/sampled outcome',
  *run({ state, settings }, context) {
    const { sums, assignments, trace } = state
    const { byWord, alphaMixture, betaMixture, included } = state.priors
    const summed = { sums, topicCount: settings.topics, draws: settings.draws }
    const averaged = yield* averagingTask.run(summed, context)
    const uneven = byWord ?? betaMixture?.means
    const alpha = state.priors.alpha.slice()
    if (alphaMixture) alpha.fill(meanOf(alphaMixture.means))
    const priors = { alpha, beta: uneven ? meanOf(uneven) : state.priors.beta }
    const rest = {
      assignments,
      trace,
      warnings: [],
      ...(byWord && { wordPriors: byWord }),
      ...(alphaMixture && { alphaMixture: summary(alphaMixture) }),
      ...(betaMixture && { betaMixture: summary(betaMixture) }),
    }
    if (!uneven && !included) return { ...rest, topics: { ...averaged, beta: priors.beta, alpha } }
    const weigh = (count: number, word: number, topic: number) =>
      included?.[word * settings.topics + topic] === 0
        ? 0
        : count + (byWord?.[word] ?? betaMixture?.means[topic] ?? priors.beta)
    const folded = yield* withPriorFolded(context, averaged, weigh)
    return { ...rest, priors, topics: { ...folded, alpha } }
  },
}
