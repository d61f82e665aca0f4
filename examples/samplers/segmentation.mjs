// Plain Gibbs for the model of `fitChangePoints`. A block ends exactly where the rate changes, so
// given the rates no end can move: the sampler is proper, and never leaves its first blocks.

import { sum } from './algebra.mjs'

/** `series` is a list of lists of counts. */
export function plainSegmentation(series) {
  const counts = series.flat()
  const isLast = (cell) => (cell + 1) % series[0].length === 0
  const blocksOf = (ends) =>
    [...ends.keys()]
      .filter((cell) => ends[cell])
      .map((last, at, lasts) => [(lasts[at - 1] ?? -1) + 1, last + 1])
  return {
    variables: ['ends', 'rates', 'gamma'],
    start: (random) => ({
      ends: counts.map((_, cell) => Number(isLast(cell) || random.uniform() < 0.05)),
      rates: counts,
      gamma: 1,
    }),
    steps: [
      {
        draw: ['rates'],
        sample: ({ ends, gamma }, random) => ({
          rates: blocksOf(ends).flatMap(([from, to]) =>
            Array(to - from).fill(random.gamma(1 + sum(counts.slice(from, to)), gamma + to - from)),
          ),
        }),
      },
      {
        draw: ['ends'],
        sample: ({ rates }) => ({
          ends: rates.map((rate, cell) => Number(isLast(cell) || rate !== rates[cell + 1])),
        }),
      },
      {
        draw: ['gamma'],
        sample({ ends, rates }, random) {
          const own = blocksOf(ends).map(([from]) => rates[from])
          return { gamma: random.gamma(own.length, sum(own)) }
        },
      },
    ],
    record: ({ ends, gamma }) => ({ gamma, changes: sum(ends) - series.length }),
  }
}
