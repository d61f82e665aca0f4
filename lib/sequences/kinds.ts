// This family's rows of the registry.

import { trialSampler } from './automaton/cross-validation.js'
import { gibbsSampler } from './automaton/gibbs.js'
import { greedySampler } from './automaton/greedy.js'
import { readAutomatonModel } from './automaton/model.js'
import { automatonScoresTask } from './automaton/reader.js'
import { variationalSampler } from './automaton/variational.js'
import { memoizerScoresTask } from './memoizer/cursor.js'
import { readMemoizerModel } from './memoizer/model.js'
import { drawsTask, memoizerSampler } from './memoizer/sampler.js'
import { ownScoresTask, treeTask } from './memoizer/tree.js'

export const SEQUENCE_KINDS = {
  'sequence-memoizer': {
    read: readMemoizerModel,
    tasks: [treeTask, memoizerSampler, drawsTask, memoizerScoresTask, ownScoresTask],
  },
  automaton: {
    read: readAutomatonModel,
    tasks: [trialSampler, gibbsSampler, variationalSampler, greedySampler, automatonScoresTask],
  },
}
