// What a fit gives, whatever its method.

import type { Warning } from '../../errors.js'
import type { Assignments } from '../../kernels/topic-arrays.js'
import type { Topics } from '../record.js'
import type { Hierarchy } from '../shards/hierarchy.js'
import type { Priors } from './priors.js'
import type { TracePoint } from './trace.js'

/** The groups that a Dirichlet-process prior found, among the documents or among the topics. */
export interface PriorMixture {
  /** Each group's value in the last draw, smallest first. */
  atoms: Float64Array
  /** The prior chance of each group. The little that is left belongs to groups with no member. */
  weights: Float64Array
  /** Each member's group in the last draw, as an index into `atoms`. */
  groups: Int32Array
  /** Each member's value, averaged over the draws. */
  values: Float64Array
}

export interface Outcome {
  topics: Topics
  /** Where they differ from the smoothing in `topics`. */
  priors?: Priors
  assignments: Assignments
  trace: TracePoint[]
  warnings: Warning[]
  wordPriors?: Float64Array
  alphaMixture?: PriorMixture
  betaMixture?: PriorMixture
  hierarchy?: Hierarchy
}
