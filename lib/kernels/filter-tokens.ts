// A range of a particle filter's moves (Canini, Shi and Griffiths 2009), in order: each assigns a
// new token, or redraws an old one, in every particle. It stops once the weights are too uneven.

import { log } from '../numeric/elementary.js'
import { Stream, type StreamKey } from '../numeric/random.js'

const TWO_TO_32 = 4294967296

/** A move is its word's block, its document's, its slot's, and how many tokens came before it. */
export const MOVE_WIDTH = 4
/** For the slot of a token that is not retained, and for the position of one that is redrawn. */
export const NONE = 0xffffffff

/** Indices into `outcome`. */
export const STOPPED_AFTER = 0
export const LOG_EVIDENCE = 1

export interface FilterTokens {
  particleCount: number
  topicCount: number
  moves: Uint32Array
  /** Blocks × particles × topics. */
  wordBlocks: Float64Array
  documentBlocks: Float64Array
  /** Blocks × particles: a retained token's topic. */
  slotBlocks: Float64Array
  /** Particles × topics. */
  totals: Float64Array
  alpha: Float64Array
  beta: number
  wordCount: number
  /** They sum to 1. */
  weights: Float64Array
  /** The effective number of particles at which to stop. */
  leastEffective: number
  /** How many moves the stream made before `moves[0]`. It keys their randomness. */
  firstMove: number
  key: StreamKey
  /** How many moves were done if it stopped, and the running log evidence. */
  outcome: Float64Array
}

function moveParticles(job: FilterTokens, move: number, stream: Stream, running: Float64Array) {
  const { particleCount, topicCount, moves, wordBlocks, documentBlocks, slotBlocks } = job
  const { totals, alpha, beta, weights } = job
  const slot = moves[MOVE_WIDTH * move + 2]
  const isNew = moves[MOVE_WIDTH * move + 3] !== NONE
  const betaSum = job.wordCount * beta
  for (let particle = 0; particle < particleCount; particle++) {
    const word = (moves[MOVE_WIDTH * move] * particleCount + particle) * topicCount
    const document = (moves[MOVE_WIDTH * move + 1] * particleCount + particle) * topicCount
    const own = particle * topicCount
    if (!isNew) {
      const old = slotBlocks[slot * particleCount + particle]
      wordBlocks[word + old]--
      documentBlocks[document + old]--
      totals[own + old]--
    }
    let total = 0
    for (let topic = 0; topic < topicCount; topic++) {
      const fit = (wordBlocks[word + topic] + beta) / (totals[own + topic] + betaSum)
      total += fit * (documentBlocks[document + topic] + alpha[topic])
      running[topic] = total
    }
    const threshold = total * stream.uniform()
    let topic = 0
    while (topic < topicCount - 1 && running[topic] <= threshold) topic++
    wordBlocks[word + topic]++
    documentBlocks[document + topic]++
    totals[own + topic]++
    if (slot !== NONE) slotBlocks[slot * particleCount + particle] = topic
    if (isNew) weights[particle] *= total
  }
}

/** Normalises the weights, adds to the evidence, and gives the effective number of particles. */
function reweigh({ weights, particleCount, outcome }: FilterTokens, documentMass: number): number {
  let total = 0
  for (let particle = 0; particle < particleCount; particle++) total += weights[particle]
  outcome[LOG_EVIDENCE] += log(total / documentMass)
  let squares = 0
  for (let particle = 0; particle < particleCount; particle++) {
    weights[particle] /= total
    squares += weights[particle] * weights[particle]
  }
  return 1 / squares
}

export function filterTokens(job: FilterTokens, from: number, to: number): void {
  const running = new Float64Array(job.topicCount)
  const stream = new Stream(job.key)
  let alphaSum = 0
  for (let topic = 0; topic < job.topicCount; topic++) alphaSum += job.alpha[topic]
  for (let move = from; move < to && job.outcome[STOPPED_AFTER] === 0; move++) {
    const number = job.firstMove + move
    stream.open(job.key, number % TWO_TO_32, Math.floor(number / TWO_TO_32))
    moveParticles(job, move, stream, running)
    const position = job.moves[MOVE_WIDTH * move + 3]
    if (position !== NONE && reweigh(job, position + alphaSum) <= job.leastEffective) {
      job.outcome[STOPPED_AFTER] = move + 1
    }
  }
}
