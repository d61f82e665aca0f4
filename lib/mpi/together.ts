// Work that all ranks do at once. It succeeds on all of them, or fails on all with one message.

import { CollapsarError, type ErrorCode, messageOf } from '../errors.js'
import { type MpiRanks, mpiRanks } from './ranks.js'

type Failure = { code: ErrorCode; message: string }

let queue: Promise<unknown> = Promise.resolve()
let isAtWork = false
let hasJoined = false

/** Starts MPI, and ends it when the process does. */
function joinRanks(): MpiRanks {
  const ranks = mpiRanks()
  // A process that ends in mid-work does not wait for the others, and mpirun then ends them.
  if (!hasJoined) process.on('exit', () => isAtWork || ranks.leave())
  hasJoined = true
  return ranks
}

export interface MpiWorld {
  /** This process's number, from 0. */
  readonly rank: number
  /** How many processes `mpirun` started. */
  readonly ranks: number
}

/** This process's place among the ranks. It starts MPI, which ends with the process. */
export function mpiWorld(): MpiWorld {
  const { rank, count } = joinRanks()
  return Object.freeze({ rank, ranks: count })
}

function failureOf(error: unknown): Failure | null {
  if (!(error instanceof CollapsarError)) return { code: 'rank-failed', message: messageOf(error) }
  // That one only passes on another rank's failure.
  return error.code === 'rank-failed' ? null : { code: error.code, message: error.message }
}

async function workAndConclude<Result>(work: (ranks: MpiRanks) => Promise<Result>) {
  const ranks = joinRanks()
  isAtWork = true
  const [outcome] = await Promise.allSettled([work(ranks)])
  const hasFailed = outcome.status === 'rejected'
  const words = ranks.conclude({ hasFailed, failure: hasFailed ? failureOf(outcome.reason) : null })
  isAtWork = false
  if (!words)
    throw new CollapsarError('rank-failed', 'Another rank ended before its work was done.')

  const first = words.findIndex(({ failure }) => failure)
  const { failure } = words[first] ?? {}
  const isUnanimous = words.every((word) => word.failure?.message === failure?.message)
  // A reason to abort, or a fault in the caller's own code, stays as it is on its own rank.
  if (hasFailed && (isUnanimous || !(outcome.reason instanceof CollapsarError)))
    throw outcome.reason
  if (failure) throw new CollapsarError(failure.code, `Rank ${first}: ${failure.message}`)
  if (hasFailed || words.some((word) => word.hasFailed)) {
    throw new CollapsarError('rank-failed', 'The ranks did not all make the same calls.')
  }
  return outcome.value
}

/** Calls take turns, since the ranks could not tell two calls' messages apart. */
export function together<Result>(work: (ranks: MpiRanks) => Promise<Result>): Promise<Result> {
  const result = queue.then(() => workAndConclude(work))
  queue = result.catch(() => {})
  return result
}
