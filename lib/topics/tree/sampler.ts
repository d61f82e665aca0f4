// The loop of collapsed Gibbs under a tree prior.

import { inSlices, type Steps } from '../../data/steps.js'
import { streamKey } from '../../numeric/random.js'
import type { Sampler } from '../../run/fit.js'
import { ALPHA_PRIOR, learned } from '../lda/priors.js'
import { extended, isReviewed } from '../lda/trace.js'
import { histogramEvidence, logEvidence } from '../polya/evidence.js'
import { sweepUntilDone } from '../sweeps.js'
import { DocumentTopicCounts } from '../topic-counts.js'
import { firstState, newLabels, readState, type TreeProblem, type TreeState } from './state.js'
import { buildTables, treeLogEvidence } from './tables.js'

// Apart from those of the sampler that gave the start.
const PURPOSE = 100

function addToSums(
  { documents, tree, settings }: TreeProblem,
  { sums, senses, assignments }: TreeState,
): Steps {
  return inSlices(senses.length, (from, to) => {
    for (let token = from; token < to; token++) {
      const path = tree.pathStarts[documents.tokens[token]] + senses[token]
      sums[path * settings.topics + assignments[token]]++
    }
  })
}

export const treeSampler: Sampler<TreeProblem, TreeState> = {
  name: 'tree/sample',
  readState,
  *run({ problem, chain, resumed }, context) {
    const { documents, wordCounts, settings } = problem
    const first = resumed ?? (yield* firstState(problem))
    return yield* sweepUntilDone(first, settings, context, function* () {
      const table = yield* buildTables(problem, first)
      const byDocument = new DocumentTopicCounts(context, documents, settings.topics)
      let spare = newLabels(problem)

      function* review(state: TreeState): Steps<TreeState> {
        const evidence = histogramEvidence(yield* byDocument.tally(state.assignments))
        const learns =
          settings.alpha === 'learn' && settings.topics > 1 && state.sweep <= settings.warmup
        const alpha = learns
          ? yield* learned(settings, evidence, state.alpha, ALPHA_PRIOR)
          : state.alpha
        const logLikelihood =
          (yield* logEvidence(evidence, alpha)) + (yield* treeLogEvidence(context, table))
        const trace = extended(state.trace, { sweep: state.sweep, logLikelihood }, settings.warmup)
        return { ...state, alpha, trace }
      }

      return function* (state) {
        const job = {
          ...table,
          documents,
          wordCount: wordCounts.length,
          previous: state.assignments,
          previousSenses: state.senses,
          next: spare.assignments,
          nextSenses: spare.senses,
          alpha: state.alpha,
          isRefined: settings.kernel === 'refined',
          key: streamKey(settings.seed, chain, state.sweep, PURPOSE),
        }
        yield* context.ranges('tokens', documents.starts, (from, to) =>
          context.kernels.treeTokens(job, from, to),
        )
        let next: TreeState = { ...state, ...spare, sweep: state.sweep + 1 }
        spare = { assignments: state.assignments, senses: state.senses }
        if (isReviewed(next.sweep, settings)) next = yield* review(next)
        if (next.sweep > settings.warmup) yield* context.atomically(addToSums(problem, next))
        return next
      }
    })
  },
}
