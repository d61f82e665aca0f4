// A fitted automaton of any method, ready to read sequences.

import type { Task } from '../../run/task.js'
import { type Cursor, scoreText } from '../cursor.js'
import type { Automata, Shape } from './edges.js'
import { HiddenCursor, likeliestPath } from './hidden-cursor.js'
import { EdgeMachine, HmmMachine } from './machines.js'
import { ObservedCursor, StateTable } from './observed-cursor.js'
import { type AutomatonMethod, familyOf } from './settings.js'

export type FittedAutomata = Automata & Shape & { method: AutomatonMethod }

export interface Reader {
  open(): Cursor
  /** The state before each symbol and before the end, in the first draw. */
  path(codes: number[]): number[]
}

export function readerOf(fitted: FittedAutomata): Reader {
  const { method, draws, stateCount } = fitted
  if (familyOf(method) === 'greedy') {
    const table = new StateTable(fitted, fitted)
    return {
      open: () => new ObservedCursor(table, fitted),
      path(codes) {
        const cursor = new ObservedCursor(table, fitted)
        const path = [cursor.state]
        for (const code of codes) {
          cursor.skip(code)
          path.push(cursor.state)
        }
        return path
      },
    }
  }
  const machines = draws.map((edges) =>
    method === 'hmm'
      ? new HmmMachine(edges, fitted)
      : new EdgeMachine(edges, fitted, method === 'sparse-graph'),
  )
  return {
    open: () => new HiddenCursor(machines, fitted),
    path: (codes) => likeliestPath(machines[0], stateCount, codes),
  }
}

export const automatonScoresTask: Task<
  { fitted: FittedAutomata; text: Uint32Array },
  Float64Array
> = {
  name: 'automaton/scores',
  run: ({ fitted, text }, context) => scoreText(context, readerOf(fitted).open(), text),
}
