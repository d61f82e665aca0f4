// `--mpi`: every rank runs the command, and rank 0 alone prints and writes.

import { mpiWorld } from '../index.js'
import { together } from '../mpi/together.js'

let isSilent = false

/** Whether this process leaves results and errors to another. */
export function leavesOutputToRankZero(): boolean {
  return isSilent
}

/** Starts MPI. `checkOutputs` runs on rank 0, and its failure stops every rank. */
export async function joinAsRank(checkOutputs: () => Promise<void>): Promise<void> {
  isSilent = mpiWorld().rank > 0
  await together(async () => (isSilent ? undefined : checkOutputs()))
}
