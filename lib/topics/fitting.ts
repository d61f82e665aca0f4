// What every fit of topics to a corpus does before and after its own work.

import type { CorpusContents } from '../data/corpus.js'
import type { CorpusData } from '../data/corpus-builder.js'
import { withoutExcerpts } from '../data/document-details.js'
import { partOf } from '../data/part.js'
import type { PrunedCorpus, PruningOptions, PruningSettings } from '../data/pruning.js'
import { counted, type Warning } from '../errors.js'
import type { Assignments } from '../kernels/topic-arrays.js'
import { foreignStopWords } from './foreign-stop-words.js'
import type { TopicRecord, Topics } from './record.js'

/** The parts of a fit's identity that the corpus decides. */
export function corpusIdentity<Given extends PruningOptions>(
  data: CorpusData,
  given: Given,
  { minDocuments, maxDocumentShare }: PruningSettings,
) {
  // `prune` is no setting, but a checkpoint has to notice the limits that it stands for.
  return {
    data: [data.documents, data.vocabulary],
    given: given.prune === undefined ? given : { ...given, minDocuments, maxDocumentShare },
  }
}

export async function topicRecord(
  { data, pipeline }: CorpusContents,
  { documents, vocabulary, warnings }: PrunedCorpus,
  found: { topics: Topics; assignments: Assignments; warnings: Warning[]; excerpts?: boolean },
): Promise<TopicRecord> {
  const { topics, assignments } = found
  const { documentCount, tokenCount } = partOf(documents)
  const details = found.excerpts === false ? withoutExcerpts(data.details) : data.details
  const foreign = data.rawDocuments > 0 ? await foreignStopWords({ topics, vocabulary }) : []
  return {
    warnings: [...warnings, ...found.warnings, ...foreign],
    text: pipeline.settings,
    vocabulary,
    topics,
    documentCount,
    tokenCount,
    // No rank has all the documents, and so every rank's model is the small one.
    ...(!documents.part && { training: { ...documents, assignments, details } }),
  }
}

export function notConverged(iterations: number, tolerance: number, change?: number): Warning {
  const last =
    change === undefined
      ? ''
      : ` Its last change was ${change.toPrecision(2)}, against a tolerance of ${tolerance}.`
  const message = `The fit had not converged after ${counted(iterations, 'iteration')}.${last} Raise "iterations".`
  return { code: 'not-converged', message }
}
