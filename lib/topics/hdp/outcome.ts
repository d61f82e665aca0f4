// The HDP's last state as topics, largest first. Each is averaged over the draws in which it lived.

import { allocateShared } from '../../data/memory.js'
import { counted, type Warning } from '../../errors.js'
import { type Assignments, assignmentType } from '../../kernels/topic-arrays.js'
import { indicesOfLargest, sum } from '../../numeric/vectors.js'
import type { Task } from '../../run/task.js'
import type { Topics } from '../record.js'
import { withinRange } from '../shards/concentrations.js'
import type { HdpSettings } from './settings.js'
import type { HdpState } from './state.js'
import { relabel } from './token-sweep.js'

export interface HdpOutcome
  extends Pick<HdpState, 'masses' | 'concentration' | 'topConcentration' | 'trace'> {
  topics: Topics
  assignments: Assignments
  warnings: Warning[]
}

export const hdpOutcomeTask: Task<
  { state: HdpState; settings: HdpSettings; wordCount: number },
  HdpOutcome
> = {
  name: 'hdp/outcome',
  *run({ state, settings, wordCount }, context) {
    const { draws, maxTopics } = settings
    const meanMasses = state.massSums.map((total, topic) => total / state.ages[topic])
    const order = indicesOfLargest(meanMasses, meanMasses.length)
    const counts = allocateShared(Float32Array, wordCount * order.length)
    const totals = new Float64Array(order.length)
    yield* context.ranges('average', wordCount, (from, to) => {
      for (const [topic, old] of order.entries()) {
        for (let word = from; word < to; word++) {
          counts[word * order.length + topic] = state.sums[old * wordCount + word] / state.ages[old]
          totals[topic] += counts[word * order.length + topic]
        }
      }
    })
    const topicOf = new Uint16Array(order.length)
    for (const [topic, old] of order.entries()) topicOf[old] = topic
    const renamed = allocateShared(Uint16Array, state.assignments.length)
    renamed.set(state.assignments)
    yield* relabel(renamed, topicOf)
    const assignments = allocateShared<Assignments>(assignmentType(order.length), renamed.length)
    assignments.set(renamed)

    const means = state.globalSums.map((total) => total / draws)
    const [concentration, topConcentration] = [withinRange(means[0]), withinRange(means[1])]
    const scale = Math.max(0, 1 - means[2]) / (sum(meanMasses) || 1)
    const masses = Float64Array.from(order, (old) => Math.min(1, scale * meanMasses[old]))
    const alpha = masses.map((mass) => withinRange(concentration * mass))
    const message = `The sampler reached its limit of ${counted(maxTopics, 'topic')}, which changes the model. Raise "maxTopics", or "beta" for fewer topics.`
    return {
      topics: { counts, totals, beta: state.beta, alpha },
      assignments,
      masses,
      concentration,
      topConcentration,
      trace: state.trace,
      warnings: state.wasCapped ? [{ code: 'topic-limit', message }] : [],
    }
  },
}
