// The memoizer's chain. It starts from the seating of the first pass.

import * as v from 'valibot'
import { inSlices, type Steps } from '../../data/steps.js'
import { LEAST_DISCOUNT, MOST_DISCOUNT } from '../../kernels/memoizer-pass.js'
import {
  BLOCK,
  CELL,
  CELL_COUNT,
  COUNT,
  CUSTOMERS,
  DISCOUNT_COUNT,
  FIRST_CELL,
  FREE_CELL,
  NEXT_CELL,
  ROW,
  SHARED_TABLES,
  SIZE,
  TABLES,
} from '../../kernels/restaurants.js'
import { Stream, streamKey } from '../../numeric/random.js'
import { wholeNumber } from '../../options.js'
import { runChain } from '../../run/chain.js'
import type { Sampler } from '../../run/fit.js'
import type { Task } from '../../run/task.js'
import { float64s, type Inspection, uint32s } from '../../store/inspection.js'
import { drawDiscounts } from './discounts.js'
import {
  completeDraw,
  type Draw,
  keepDraw,
  readDraw,
  type StoredDraw,
  storedDrawSchema,
} from './draws.js'
import type { SequenceMemoizerSettings } from './settings.js'
import { PURPOSES, type Tree } from './tree.js'

const stateSchema = v.object({
  sweep: wholeNumber(0),
  /** The runner's table of draws, which is empty here. */
  draws: float64s,
  kept: v.array(storedDrawSchema),
  seating: v.object({
    nodes: uint32s,
    dishes: uint32s,
    cells: uint32s,
    tallies: uint32s,
    discounts: float64s,
  }),
})

type State = v.InferOutput<typeof stateSchema>

export interface Problem {
  tree: Tree
  settings: SequenceMemoizerSettings
}

/** Each cell is in one list at most, and each dish's cells account for its customers. */
function* checkCells({ dishes, cells, tallies }: State['seating'], inspection: Inspection): Steps {
  inspection.require(
    tallies[CELL_COUNT] > 0 && tallies[CELL_COUNT] * CELL <= cells.length,
    'tallies',
  )
  const isListed = new Uint8Array(tallies[CELL_COUNT])
  const walk = (first: number) => {
    let [latecomers, tables] = [0, 0]
    for (let cell = first; cell !== 0; cell = cells[cell * CELL + NEXT_CELL]) {
      inspection.require(isListed[cell]++ === 0 && cells[cell * CELL + SIZE] > 1, 'cells')
      latecomers += (cells[cell * CELL + SIZE] - 1) * cells[cell * CELL + COUNT]
      tables += cells[cell * CELL + COUNT]
    }
    return { latecomers, tables }
  }
  walk(tallies[FREE_CELL])
  yield* inSlices(dishes.length / ROW, (from, to) => {
    for (let row = from * ROW; row < to * ROW; row += ROW) {
      const { latecomers, tables } = walk(dishes[row + FIRST_CELL])
      inspection.require(latecomers === dishes[row + CUSTOMERS] - dishes[row + TABLES], 'cells')
      inspection.require(
        tables <= dishes[row + TABLES] && tables === dishes[row + SHARED_TABLES],
        'cells',
      )
    }
  })
}

/** The links are those of the tree that was just built, and the counts agree with each other. */
function* checkSeating(seating: State['seating'], tree: Tree, inspection: Inspection): Steps {
  const { nodes, dishes, cells, tallies, discounts } = seating
  const arrays = [
    [nodes, tree.nodes],
    [dishes, tree.dishes],
    [cells, tree.cells],
    [tallies, tree.tallies],
  ]
  inspection.require(
    arrays.every(([saved, fresh]) => saved.length === fresh.length),
    'seating',
  )
  yield* inspection.values(discounts, 'discounts', DISCOUNT_COUNT, LEAST_DISCOUNT, MOST_DISCOUNT)
  yield* checkCells(seating, inspection)
  const { customers, totals } = yield* readDraw(
    tree,
    yield* keepDraw({ ...tree, ...seating, nodes: tree.nodes }),
    inspection,
  )
  yield* inSlices(nodes.length, (from, to) => {
    for (let at = from; at < to; at++) {
      const field = at % ROW
      const isCount = field === CUSTOMERS || field === TABLES
      const expected = isCount
        ? totals[(2 * (at - field)) / ROW + field - CUSTOMERS]
        : tree.nodes[at]
      inspection.require(nodes[at] === expected, 'nodes')
    }
  })
  yield* inSlices(dishes.length, (from, to) => {
    for (let at = from; at < to; at++) {
      const field = at % ROW
      if (field === TABLES || field === FIRST_CELL || field === SHARED_TABLES) continue
      const expected = field === CUSTOMERS ? customers[(at - field) / ROW] : tree.dishes[at]
      inspection.require(dishes[at] === expected, 'dishes')
    }
  })
}

export const memoizerSampler: Sampler<Problem, State> = {
  name: 'sequence-memoizer/sample',

  *run({ problem: { tree, settings }, resumed }, context) {
    const { nodes, dishes, cells, tallies, discounts } = tree
    const state: State = resumed ?? {
      sweep: 0,
      draws: new Float64Array(0),
      kept: [],
      seating: { nodes, dishes, cells, tallies, discounts },
    }
    const seating = { ...tree, ...state.seating }
    const { seed, warmup, thin } = settings
    return yield* runChain(context, { ...settings, chains: 1 }, 0, state, {
      *advance() {
        if (settings.method === 'collapsed') {
          const job = { ...seating, key: streamKey(seed, 0, state.sweep, PURPOSES.sweep) }
          yield* context.ranges('sweep', Math.ceil(tree.seats.length / BLOCK), (from, to) =>
            context.kernels.memoizerSweep(job, from, to),
          )
          const stream = new Stream(streamKey(seed, 0, state.sweep, PURPOSES.discounts))
          if (settings.discounts === 'learn') yield* drawDiscounts(seating, stream)
        }
        const sampled = state.sweep + 1 - warmup
        if (sampled > 0 && sampled % thin === 0) state.kept.push(yield* keepDraw(seating))
      },
      record() {},
    })
  },

  *readState(saved, { tree, settings }, inspection) {
    const state = inspection.parse(stateSchema, saved)
    const keptCount = Math.max(0, Math.floor((state.sweep - settings.warmup) / settings.thin))
    inspection.require(state.kept.length === keptCount && keptCount <= settings.draws, 'kept')
    for (const draw of state.kept) yield* readDraw(tree, draw, inspection)
    yield* checkSeating(state.seating, tree, inspection)
    return state
  },
}

export const drawsTask: Task<{ tree: Tree; kept: StoredDraw[] }, Draw[]> = {
  name: 'sequence-memoizer/draws',
  *run({ tree, kept }) {
    const draws: Draw[] = []
    for (const stored of kept) draws.push(yield* completeDraw(tree, stored))
    return draws
  },
}
