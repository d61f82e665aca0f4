// A labelled corpus's documents, class by class, and their fits stacked into one set of topics.

import { type DocumentDetails, documentInfo } from '../../data/document-details.js'
import { allocateShared } from '../../data/memory.js'
import { inSlices, type Steps } from '../../data/steps.js'
import { stringCount } from '../../data/strings.js'
import { CollapsarError, describe } from '../../errors.js'
import { type Assignments, assignmentType } from '../../kernels/topic-arrays.js'
import type { Task } from '../../run/task.js'
import { withPriorFolded } from '../folding.js'
import { wordCountOf } from '../inference.js'
import type { Outcome } from '../lda/outcome.js'
import type { Topics } from '../record.js'
import type { ClassLabel } from '../supervised/response.js'

/** Each class's documents, with the classes in order of first appearance. */
export function* documentsByClass(details: DocumentDetails): Steps<Map<ClassLabel, number[]>> {
  const classes = new Map<ClassLabel, number[]>()
  const sortRange = (from: number, to: number) => {
    for (let index = from; index < to; index++) {
      const { id, label } = documentInfo(details, index)
      if (label === undefined || typeof label === 'object') {
        const found = label === undefined ? 'no label' : `the labels ${describe(label)}`
        const message = `fitMultiCorpusLda: document ${describe(id)} has ${found}, but each needs exactly one.`
        throw new CollapsarError('invalid-document', message)
      }
      if (!classes.has(label)) classes.set(label, [])
      classes.get(label)?.push(index)
    }
  }
  yield* inSlices(stringCount(details.labels), sortRange, 1024)
  if (classes.size > 1) return classes
  const message = `fitMultiCorpusLda needs two classes or more, but every document has the label ${describe([...classes.keys()][0])}.`
  throw new CollapsarError('invalid-data', message)
}

export interface Stacking {
  starts: Uint32Array
  parts: (Pick<Outcome, 'topics' | 'assignments'> & { documents: Uint32Array })[]
}

export const stackingTask: Task<Stacking, { topics: Topics; assignments: Assignments }> = {
  name: 'multi-corpus/stack',
  *run({ starts, parts }, context) {
    const alpha = Float64Array.from(parts.flatMap(({ topics }) => [...topics.alpha]))
    const wordCount = wordCountOf(parts[0].topics)
    const counts = allocateShared(Float32Array, wordCount * alpha.length)
    const totals = new Float64Array(alpha.length)
    const assignments = allocateShared<Assignments>(
      assignmentType(alpha.length),
      starts[starts.length - 1],
    )
    let first = 0
    for (const { topics, documents, assignments: own } of parts) {
      const width = topics.alpha.length
      const folded = yield* withPriorFolded(context, topics, (count) => count + topics.beta)
      totals.set(folded.totals, first)
      yield* context.ranges('stack words', wordCount, (from, to) => {
        for (let word = from; word < to; word++) {
          counts.set(
            folded.counts.subarray(word * width, (word + 1) * width),
            word * alpha.length + first,
          )
        }
      })
      let read = 0
      yield* context.ranges('stack documents', documents.length, (from, to) => {
        for (const document of documents.subarray(from, to)) {
          for (let token = starts[document]; token < starts[document + 1]; token++) {
            assignments[token] = first + own[read++]
          }
        }
      })
      first += width
    }
    return { topics: { counts, totals, alpha, beta: 0 }, assignments }
  },
}
