// The tasks before and after sampling that topic models share.

import type { CorpusData } from '../data/corpus-builder.js'
import { allocateShared } from '../data/memory.js'
import { type PrunedCorpus, type PruningSettings, pruneCorpus } from '../data/pruning.js'
import type { Documents } from '../kernels/topic-arrays.js'
import type { Task } from '../run/task.js'
import { cellsByDocument } from './cells.js'
import type { Topics } from './record.js'

export const pruningTask: Task<{ data: CorpusData; settings: PruningSettings }, PrunedCorpus> = {
  name: 'topics/prune',
  run: ({ data, settings }) => pruneCorpus(data, settings),
}

export interface SummedCounts {
  sums: Float64Array
  topicCount: number
  draws: number
}

export const averagingTask: Task<SummedCounts, Pick<Topics, 'counts' | 'totals'>> = {
  name: 'topics/average',
  *run({ sums, topicCount, draws }, context) {
    const counts = allocateShared(Float32Array, sums.length)
    const totals = new Float64Array(topicCount)
    yield* context.ranges('average', sums.length / topicCount, (from, to) => {
      for (let row = from * topicCount; row < to * topicCount; row += topicCount) {
        for (let topic = 0; topic < topicCount; topic++) {
          counts[row + topic] = sums[row + topic] / draws
          totals[topic] += counts[row + topic]
        }
      }
    })
    return { counts, totals }
  },
}

/** How many distinct pairs of a document and a word there are. */
export const cellCountTask: Task<{ documents: Documents; wordCounts: Uint32Array }, number> = {
  name: 'topics/count cells',
  *run({ documents, wordCounts }, context) {
    return (yield* cellsByDocument(context, documents, wordCounts.length)).counts.length
  },
}
