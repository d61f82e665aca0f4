// The samplers' uses of randomness.

import { type StreamKey, streamKey } from '../../../numeric/random.js'

const PURPOSES = {
  start: 0,
  topics: 1,
  faintTopics: 2,
  tokens: 3,
  startingChoices: 4,
  mixtures: 5,
  documentGroups: 6,
  alphaAtoms: 7,
  topicGroups: 8,
  betaAtoms: 9,
  inclusion: 10,
  masses: 11,
  seats: 12,
  shards: 13,
  strengths: 14,
  weights: 20,
}

export type Keys = (purpose: keyof typeof PURPOSES) => StreamKey

export function keysFor(seed: number, chain: number, sweep: number): Keys {
  return (purpose) => streamKey(seed, chain, sweep, PURPOSES[purpose])
}
