// The tree sampler's state between sweeps.

import * as v from 'valibot'
import { allocateShared } from '../../data/memory.js'
import { inSlices, type Steps } from '../../data/steps.js'
import { type Assignments, assignmentType } from '../../kernels/topic-arrays.js'
import { UNASSIGNED } from '../../kernels/tree-tokens.js'
import { wholeNumber } from '../../options.js'
import { float64s, type Inspection, uint8s, uint16s } from '../../store/inspection.js'
import { checkPriorList, startingPriors } from '../lda/priors.js'
import type { LdaProblem, SamplingSettings } from '../lda/settings.js'
import { traceSchema } from '../lda/trace.js'
import type { CompiledTree } from './compile.js'

export interface TreeProblem extends LdaProblem<SamplingSettings> {
  tree: CompiledTree
  /** Topics from a fit that did not know the tree. */
  start: Assignments
}

const stateSchema = v.object({
  sweep: wholeNumber(0),
  assignments: v.union([uint8s, uint16s]),
  senses: uint8s,
  alpha: float64s,
  /** Paths × topics: the counts summed over the draws so far. */
  sums: float64s,
  trace: traceSchema,
})

export type TreeState = v.InferOutput<typeof stateSchema>

export function newLabels({
  documents,
  settings,
}: TreeProblem): Pick<TreeState, 'assignments' | 'senses'> {
  const { length } = documents.tokens
  const assignments = allocateShared<Assignments>(assignmentType(settings.topics), length)
  return { assignments, senses: allocateShared(Uint8Array, length) }
}

/** A tiny prior holds a topic to its first branch, so linked words start in no topic at all. */
export function* firstState(problem: TreeProblem): Steps<TreeState> {
  const { tree, start, settings } = problem
  const { tokens } = problem.documents
  const { assignments, senses } = newLabels(problem)
  const edgesBefore = (word: number) => tree.edgeStarts[tree.pathStarts[word]]
  yield* inSlices(tokens.length, (from, to) => {
    for (let token = from; token < to; token++) {
      assignments[token] = start[token]
      if (edgesBefore(tokens[token] + 1) > edgesBefore(tokens[token]) + 1)
        senses[token] = UNASSIGNED
    }
  })
  const sums = allocateShared(Float64Array, tree.pathCount * settings.topics)
  return { sweep: 0, assignments, senses, alpha: startingPriors(settings).alpha, sums, trace: [] }
}

export function* readState(
  saved: unknown,
  problem: TreeProblem,
  inspection: Inspection,
): Steps<TreeState> {
  const { topics, warmup, draws } = problem.settings
  const { tokens } = problem.documents
  const { pathStarts, pathCount } = problem.tree
  const state = inspection.parse(stateSchema, saved)
  const { sweep, assignments, senses } = state
  inspection.require(sweep <= warmup + draws, 'sweep')
  inspection.require(assignments instanceof assignmentType(topics), 'assignments')
  yield* checkPriorList(inspection, state.alpha, 'alpha', topics)
  yield* inspection.values(assignments, 'assignments', tokens.length, 0, topics - 1)
  yield* inspection.values(state.sums, 'sums', pathCount * topics, 0, draws * tokens.length)
  inspection.require(senses.length === tokens.length, 'senses')
  yield* inSlices(tokens.length, (from, to) => {
    for (let token = from; token < to; token++) {
      const isPath = pathStarts[tokens[token]] + senses[token] < pathStarts[tokens[token] + 1]
      inspection.require(isPath || (senses[token] === UNASSIGNED && sweep === 0), 'senses')
    }
  })
  return state
}
