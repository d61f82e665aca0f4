// The variational steps of an automaton, over positions of the text.

import { dot } from '../numeric/dense.js'
import { log } from '../numeric/elementary.js'

/** Adds each position's step to the expected counts. */
export const COUNTING = 0
/** CVB0's update of each belief in turn. It keeps the expected counts in step. */
export const UPDATING = 1
/** The gradient of GCVB0's objective, with `edges` holding its slope in each expected count. */
export const DIFFERENTIATING = 2

export interface StateBeliefs {
  stage: number
  text: Uint32Array
  stateCount: number
  alphabetSize: number
  beta: number
  /** For each position and one more, the probability of each state, state 0 among them. */
  beliefs: Float64Array
  /** Symbols × sources × targets. */
  edges: Float64Array
  visits: Float64Array
  /** Laid out as `beliefs`. Only for differentiating. */
  gradient: Float64Array
  /** One sum: the beliefs' total movement when updating, and Σ q log q when differentiating. */
  total: Float64Array
}

const LEAST_BELIEF = 1e-300

class Beliefs {
  readonly #job: StateBeliefs
  readonly #size: number
  readonly #arriving: Float64Array
  readonly #leaving: Float64Array

  constructor(job: StateBeliefs) {
    this.#job = job
    this.#size = job.stateCount + 1
    this.#arriving = new Float64Array(this.#size)
    this.#leaving = new Float64Array(this.#size)
  }

  count(at: number, sign: number): void {
    const { text, beliefs, edges, visits } = this.#job
    const size = this.#size
    for (let i = 0; i < size; i++) {
      const weight = sign * beliefs[at * size + i]
      const row = (text[at] * size + i) * size
      visits[i] += weight
      for (let j = 0; j < size; j++) edges[row + j] += weight * beliefs[(at + 1) * size + j]
    }
  }

  /** For each state here, the edges into it and out of it, averaged over the neighbours' beliefs. */
  #average(at: number): void {
    const { text, beliefs, edges } = this.#job
    const size = this.#size
    const arriving = this.#arriving.fill(0)
    for (let i = 0; i < size; i++) {
      const weight = beliefs[(at - 1) * size + i]
      const row = (text[at - 1] * size + i) * size
      for (let k = 0; k < size; k++) arriving[k] += weight * edges[row + k]
      this.#leaving[i] = dot(edges, (text[at] * size + i) * size, beliefs, (at + 1) * size, size)
    }
  }

  /** The step beyond a neighbour shares that neighbour's state, which `average` took as independent. */
  #correct(sums: Float64Array, near: number, far: number): void {
    const { beliefs } = this.#job
    const size = this.#size
    const agreement = dot(beliefs, near * size, beliefs, far * size, size)
    for (let k = 1; k < size; k++) {
      sums[k] += beliefs[near * size + k] * (beliefs[far * size + k] - agreement)
    }
  }

  update(at: number): void {
    const { text, stateCount, alphabetSize, beta, beliefs, visits, total } = this.#job
    const size = this.#size
    const [arriving, leaving] = [this.#arriving, this.#leaving]
    this.count(at - 1, -1)
    this.count(at, -1)
    this.#average(at)
    if (text[at - 2] === text[at - 1]) this.#correct(arriving, at - 1, at - 2)
    if (text[at] !== 0 && text[at + 1] === text[at]) this.#correct(leaving, at + 1, at + 2)
    const exitPrior = text[at] === 0 ? stateCount * beta : beta
    let sum = 0
    for (let k = 1; k < size; k++) {
      const before = beliefs[(at - 1) * size + k]
      const repeats = text[at - 1] === text[at] ? before * beliefs[(at + 1) * size + k] : 0
      const others = Math.max(visits[k] + before, 0) + stateCount * alphabetSize * beta
      const entering = Math.max(arriving[k], 0) + beta + repeats
      leaving[k] = ((Math.max(leaving[k], 0) + exitPrior) * entering) / others
      sum += leaving[k]
    }
    for (let k = 1; k < size; k++) {
      const belief = leaving[k] / sum
      total[0] += Math.abs(belief - beliefs[at * size + k])
      beliefs[at * size + k] = belief
    }
    this.count(at - 1, 1)
    this.count(at, 1)
  }

  differentiate(at: number): void {
    const { beliefs, gradient, total } = this.#job
    const size = this.#size
    this.#average(at)
    for (let k = 1; k < size; k++) {
      const logBelief = log(Math.max(beliefs[at * size + k], LEAST_BELIEF))
      gradient[at * size + k] = this.#arriving[k] + this.#leaving[k] + logBelief
      total[0] += beliefs[at * size + k] * logBelief
    }
  }
}

export function stateBeliefs(job: StateBeliefs, from: number, to: number): void {
  const beliefs = new Beliefs(job)
  for (let at = Math.max(from, 1); at < to; at++) {
    if (job.stage === COUNTING) beliefs.count(at, 1)
    else if (job.text[at - 1] === 0) continue
    else if (job.stage === UPDATING) beliefs.update(at)
    else beliefs.differentiate(at)
  }
}
