// The valid order of a sampler's steps that is nearest to the declared one.

import type { ResolvedStep } from './declaration.js'
import { needsOf, type Reading } from './verdict.js'

/** Up to this many steps the search is complete. Beyond, it has a budget. */
const MOST_STEPS_SEARCHED_FULLY = 16
const BUDGET = 500_000

export interface OrderSearch {
  order?: number[]
  /** Then an order may exist although none was found. */
  gaveUp: boolean
}

/** A step may follow another if it reads something that the other drew, and nothing stale. */
function successors(steps: readonly ResolvedStep[], reading: Reading): number[][] {
  const needs = steps.map((step) => new Set(needsOf(step, reading)))
  return steps.map(({ draw, marginalize }) =>
    [...steps.keys()].filter(
      (next) =>
        draw.some((variable) => needs[next].has(variable)) &&
        !marginalize.some((variable) => needs[next].has(variable)),
    ),
  )
}

/** Branch and bound over paths through all the steps, for the fewest pairs out of order. */
export function nearestOrder(steps: readonly ResolvedStep[], reading: Reading): OrderSearch {
  const mayFollow = successors(steps, reading)
  const mayEnd = steps.map(({ marginalize }) => marginalize.length === 0)
  const path: number[] = []
  const isPlaced = steps.map(() => false)
  /** For each set of placed steps and the last of them: the fewest inversions that led there. */
  const cheapest = new Map<string, number>()
  let best = { order: undefined as number[] | undefined, inversions: Infinity }
  let budget = steps.length <= MOST_STEPS_SEARCHED_FULLY ? Infinity : BUDGET

  function extend(candidates: readonly number[], placed: bigint, inversions: number): void {
    if (path.length === steps.length && mayEnd[path[path.length - 1]]) {
      best = { order: [...path], inversions }
    }
    for (const next of candidates) {
      if (budget < 0 || isPlaced[next]) continue
      budget -= steps.length / 16
      const total = inversions + next - path.filter((earlier) => earlier < next).length
      if (total >= best.inversions) return
      const withNext = placed | (1n << BigInt(next))
      const key = `${withNext.toString(32)} ${next}`
      if (total >= (cheapest.get(key) ?? Infinity)) continue
      isPlaced[next] = true
      path.push(next)
      extend(mayFollow[next], withNext, total)
      path.pop()
      isPlaced[next] = false
      // With no bound yet to cut it short, the search found that nothing lies this way at all.
      cheapest.set(key, best.order ? total : 0)
    }
  }

  if (mayEnd.includes(true)) extend([...steps.keys()], 0n, 0)
  return { order: best.order, gaveUp: budget < 0 && !best.order }
}
