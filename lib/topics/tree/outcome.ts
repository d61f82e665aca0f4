// Runs the tree sampler, and turns its mean counts into topics over words.

import { allocate } from '../../data/memory.js'
import { addScaled } from '../../numeric/dense.js'
import type { Runner } from '../../run/fit.js'
import type { Task } from '../../run/task.js'
import { withPriorFolded } from '../folding.js'
import type { Outcome } from '../lda/outcome.js'
import { startingPriors } from '../lda/priors.js'
import { treeSampler } from './sampler.js'
import type { TreeProblem, TreeState } from './state.js'

export const treeOutcomeTask: Task<{ problem: TreeProblem; state: TreeState }, Outcome> = {
  name: 'tree/outcome',
  *run({ problem, state }, context) {
    const { tree, wordCounts, settings } = problem
    const { pathStarts, edgeStarts, edges, priors, priorsBelow } = tree
    const { topics: width, draws } = settings
    const byEdge = allocate(Float64Array, tree.edgeCount * width)
    const totals = new Float64Array(width)
    yield* context.ranges('edges', tree.pathCount, (from, to) => {
      for (let path = from; path < to; path++) {
        addScaled(totals, 1 / draws, state.sums, path * width, width)
        for (const edge of edges.subarray(edgeStarts[path], edgeStarts[path + 1])) {
          addScaled(byEdge.subarray(edge * width), 1 / draws, state.sums, path * width, width)
        }
      }
    })

    function probability(word: number, topic: number): number {
      let total = 0
      for (let path = pathStarts[word]; path < pathStarts[word + 1]; path++) {
        let share = 1
        let size = tree.rootPrior + totals[topic]
        for (let at = edgeStarts[path]; at < edgeStarts[path + 1]; at++) {
          const count = byEdge[edges[at] * width + topic]
          share *= (priors[edges[at]] + count) / size
          size = priorsBelow[edges[at]] + count
        }
        total += share
      }
      return total
    }

    const blank = { counts: allocate(Float32Array, wordCounts.length * width), totals }
    const folded = yield* withPriorFolded(context, blank, (_, word, topic) =>
      probability(word, topic),
    )
    const { alpha, assignments, trace } = state
    const { beta } = startingPriors(settings)
    return {
      topics: { ...folded, alpha },
      priors: { alpha, beta },
      assignments,
      trace,
      warnings: [],
    }
  },
}

export async function runTree(runner: Runner, problem: TreeProblem): Promise<Outcome> {
  const [state] = await runner.sample(treeSampler, problem)
  return runner.run(treeOutcomeTask, { problem, state })
}
