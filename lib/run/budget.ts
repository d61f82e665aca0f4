// One budget of threads for the whole process. No result depends on a thread count, so shares can
// change while jobs run.

import { availableParallelism } from 'node:os'
import { fromEnvironment, wholeNumber } from '../options.js'

export const threadsRule = wholeNumber(1, 1024)

export function threadBudget(): number {
  return fromEnvironment('COLLAPSAR_THREADS', threadsRule) ?? Math.min(availableParallelism(), 1024)
}

/** Each lane admits as many jobs as there are threads, so a query never waits for a fit. */
export type Lane = 'fit' | 'query'

export interface Claim {
  readonly lane: Lane
  /** The budget when the job was submitted. */
  readonly budget: number
  readonly wanted: number
  /** Called on admission, and whenever the job's share may have changed. */
  grant(threads: number): void
}

const waiting: Claim[] = []
const running: Claim[] = []

export function submit(claim: Claim): void {
  waiting.push(claim)
  rebalance()
}

export function withdraw(claim: Claim): void {
  for (const list of [waiting, running]) {
    if (list.includes(claim)) list.splice(list.indexOf(claim), 1)
  }
  rebalance()
}

function rebalance(): void {
  for (const lane of ['fit', 'query']) {
    const inLane = (claim: Claim) => claim.lane === lane
    for (let at = waiting.findIndex(inLane); at >= 0; at = waiting.findIndex(inLane)) {
      if (running.filter(inLane).length >= waiting[at].budget) break
      running.push(...waiting.splice(at, 1))
    }
  }
  // A job that asks for more than the budget raises it, and so gets what it asks for when alone.
  let left = Math.max(...running.map(({ budget, wanted }) => Math.max(budget, wanted)))
  const modestFirst = running.toSorted((a, b) => a.wanted - b.wanted)
  for (const [at, claim] of modestFirst.entries()) {
    const threads = Math.max(1, Math.min(claim.wanted, Math.floor(left / (running.length - at))))
    left -= threads
    claim.grant(threads)
  }
}
