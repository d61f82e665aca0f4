// Candidates that are copies of each other, but for their units and sign.
//
// The posterior treats copies alike, but a variational fit settles on one of them. An even mixture
// of the fits that favour each is no further from the posterior, so that is what is reported.

import type { Steps } from '../../data/steps.js'
import { mean } from '../../diagnostics/quantiles.js'
import { dot, SINGULAR } from '../../numeric/dense.js'
import { Stream, streamKey } from '../../numeric/random.js'
import type { Task } from '../../run/task.js'
import type { Outcome } from './outcome.js'
import { byFitWithResponse, type SelectionProblem } from './problem.js'
import { PURPOSES } from './subsets.js'

type Copies = { column: number; sign: number }[]

function* findCopies({
  columns,
  response,
  cross,
  diagonal,
  total,
  forcedCount,
}: SelectionProblem): Steps<Copies[]> {
  const rowCount = response.length
  const slack = Math.sqrt(SINGULAR * total * rowCount)
  const fitOf = (column: number) => Math.abs(cross[column])
  const sets: Copies[] = []
  for (const column of byFitWithResponse(cross, forcedCount)) {
    let isNew = true
    for (let at = sets.length - 1; isNew && at >= 0; at--) {
      const leader = sets[at][0].column
      if (fitOf(column) - fitOf(leader) > slack) break
      const correlation =
        dot(columns, column * rowCount, columns, leader * rowCount, rowCount) / diagonal[column]
      isNew = Math.abs(correlation) < 1 - SINGULAR
      if (!isNew) sets[at].push({ column, sign: Math.sign(correlation) })
    }
    if (isNew) sets.push([{ column, sign: 1 }])
    yield
  }
  return sets.filter((copies) => copies.length > 1)
}

function shareMoments({ inclusion, means, sds }: Outcome, copies: Copies): void {
  const share = mean(copies.map(({ column }) => inclusion[column]))
  const centre = mean(copies.map(({ column, sign }) => sign * means[column]))
  const square = mean(
    copies.map(({ column }) => sds[column] * sds[column] + means[column] * means[column]),
  )
  for (const { column, sign } of copies) {
    inclusion[column] = share
    means[column] = sign * centre
    sds[column] = Math.sqrt(Math.max(square - centre * centre, 0))
  }
}

export const shareAmongCopiesTask: Task<{ problem: SelectionProblem; outcome: Outcome }, Outcome> =
  {
    name: 'sparse-regression/share-among-copies',
    *run({ problem, outcome }) {
      const sets = yield* findCopies(problem)
      if (sets.length === 0) return outcome
      for (const copies of sets) shareMoments(outcome, copies)
      const places = new Map(
        sets.flatMap((copies) =>
          copies.map(({ column }, rank) => [column, { copies, rank }] as const),
        ),
      )
      const { starts, columns, values } = outcome.draws
      const key = streamKey(problem.settings.seed, 0, 0, PURPOSES.copies)
      for (let draw = 0; draw + 1 < starts.length; draw++) {
        for (let at = starts[draw]; at < starts[draw + 1]; at++) {
          const place = places.get(columns[at])
          if (!place) continue
          // In one draw, every member of a set moves along it by the same number of places.
          const { copies, rank } = place
          const turn = new Stream(key, draw, copies[0].column).below(copies.length)
          const target = copies[(rank + turn) % copies.length]
          columns[at] = target.column
          values[at] *= copies[rank].sign * target.sign
        }
        yield
      }
      return { ...outcome, bestModels: [] }
    },
  }
