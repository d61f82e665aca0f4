// Joint segmentation of count series (Dobigeon, Tourneret and Scargle 2007). Given the rates, no
// block's end could move, so they are integrated out for that, and drawn again before γ.

import { sum } from '../../numeric/vectors.js'
import { type Worked, workedSampler } from '../worked.js'
import { Blocks, has } from './blocks.js'
import type { ChangePointsSettings } from './settings.js'

export interface Problem {
  /** The series, end to end. */
  counts: Float64Array
  settings: ChangePointsSettings
}

interface State {
  ends: Float64Array
  /** Laid out as the counts are. */
  rates: Float64Array
  /** The rate of the rates' exponential prior. */
  gamma: number
}

/** The means that a fit keeps. The last has one number for each step, and the others are as the counts. */
export function splitMeans(means: Float64Array, cellCount: number) {
  const part = (index: number) => means.subarray(index * cellCount, (index + 1) * cellCount)
  return { rates: part(0), squares: part(1), changes: part(2), anyChanges: part(3) }
}

const STARTING_CHANGES = 3

export function defineChangePoints({ counts, settings }: Problem): Worked<State> {
  const seriesCount = settings.series.length
  const stepCount = counts.length / seriesCount
  const blocks = new Blocks(counts, seriesCount)
  const everySeries = (1 << seriesCount) - 1

  return {
    sampler: {
      variables: ['ends', 'rates', 'gamma'],
      start(random) {
        const ends = new Float64Array(stepCount).fill(everySeries, -1)
        for (let change = 0; change < STARTING_CHANGES; change++)
          ends[1 + random.integer(stepCount - 2)] = random.integer(everySeries + 1)
        return { ends, rates: counts, gamma: random.gamma(2, (2 * sum(counts)) / counts.length) }
      },
      steps: (step) => [
        step({
          kind: 'mh',
          draw: ['ends'],
          marginalize: ['rates'],
          move({ ends, gamma }, random) {
            blocks.move(ends, gamma, settings.patternPrior, random)
            return { ends }
          },
        }),
        step({
          draw: ['rates'],
          sample({ ends, gamma }, random) {
            const rates = new Float64Array(counts.length)
            blocks.forEach(ends, (series, first, last) => {
              const rate = random.gamma(
                1 + blocks.total(series, first, last),
                gamma + last + 1 - first,
              )
              rates.fill(rate, series * stepCount + first, series * stepCount + last + 1)
            })
            return { rates }
          },
        }),
        step({
          draw: ['gamma'],
          sample({ ends, rates }, random) {
            const own: number[] = []
            blocks.forEach(ends, (series, first) => own.push(rates[series * stepCount + first]))
            return { gamma: random.gamma(own.length, sum(own)) }
          },
        }),
      ],
      record({ ends, rates, gamma }) {
        const changes = new Float64Array(seriesCount).fill(-1)
        blocks.forEach(ends, (series) => changes[series]++)
        const ratesAt = (step: number) =>
          changes.map((_, series) => rates[series * stepCount + step])
        return { gamma, changes, firstRate: ratesAt(0), lastRate: ratesAt(stepCount - 1) }
      },
    },

    averaged({ ends, rates }) {
      const values = new Float64Array(3 * counts.length + stepCount)
      const parts = splitMeans(values, counts.length)
      parts.rates.set(rates)
      for (let cell = 0; cell < rates.length; cell++)
        parts.squares[cell] = rates[cell] * rates[cell]
      // A change is given at the first step of its new block.
      for (let step = 1; step < stepCount; step++) {
        if (ends[step - 1] === 0) continue
        parts.anyChanges[step] = 1
        for (let series = 0; series < seriesCount; series++)
          parts.changes[series * stepCount + step] = Number(has(ends[step - 1], series))
      }
      return values
    },
  }
}

export const changePointsSampler = workedSampler('change-points', defineChangePoints)
