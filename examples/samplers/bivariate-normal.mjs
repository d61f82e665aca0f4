// Two standard normals with correlation 0.9 (van Dyk and Jiao 2015). The first is easy to draw on
// its own, and we pretend that the second can only be moved by Metropolis–Hastings.

const CORRELATION = 0.9
const VARIANCE_GIVEN_OTHER = 1 - CORRELATION ** 2

const drawGiven = (other, random) =>
  random.normal(CORRELATION * other, Math.sqrt(VARIANCE_GIVEN_OTHER))

const firstAlone = {
  draw: ['first'],
  marginalize: ['second'],
  sample: (_, random) => ({ first: random.normal() }),
}
const firstGivenSecond = {
  draw: ['first'],
  sample: ({ second }, random) => ({ first: drawGiven(second, random) }),
}
// Its normalizing constant does not depend on `first`, so joint MH can use it as it is.
const moveSecond = {
  kind: 'mh',
  draw: ['second'],
  logDensity: ({ first, second }) =>
    (-0.5 * (second - CORRELATION * first) ** 2) / VARIANCE_GIVEN_OTHER,
  scale: Math.sqrt(6),
  tune: false,
}

const samplerOf = (...steps) => ({
  variables: ['first', 'second'],
  start: (random) => ({ first: random.normal(), second: random.normal() }),
  steps,
})

export const bivariateNormal = {
  gibbs: samplerOf(firstGivenSecond, moveSecond),
  /** Rejected: the move starts from a `second` that belongs to the old `first`. */
  naive: samplerOf(firstAlone, moveSecond),
  iterated: (iterations) =>
    samplerOf(firstAlone, { ...moveSecond, kind: 'iterated-mh', iterations }),
  joint: samplerOf({
    ...moveSecond,
    kind: 'joint-mh',
    draw: ['first', 'second'],
    fresh: ['first'],
    sample: firstAlone.sample,
  }),
}
