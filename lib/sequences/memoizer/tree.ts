// One pass over a text, which builds the tree, seats every symbol and gives the code length.

import { allocate, allocateShared, MOST_ITEMS, requireMemory } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { counted } from '../../errors.js'
import type { MemoizerPass } from '../../kernels/memoizer-pass.js'
import {
  BLOCK,
  CELL,
  DISCOUNT_COUNT,
  DISH_COUNT,
  NODE_COUNT,
  ROW,
} from '../../kernels/restaurants.js'
import { streamKey } from '../../numeric/random.js'
import type { Context, Task } from '../../run/task.js'
import { boundsOf, selectSequences } from '../alphabet.js'
import type { SequenceMemoizerSettings } from './settings.js'

export const PURPOSES = { pass: 0, sweep: 1, discounts: 2, split: 3 }

/** The first five are from Wood et al. (2009). */
const FIRST_DISCOUNTS = [0.62, 0.69, 0.74, 0.8, 0.95]
const LEARNING_RATE = 0.1

/** Keeps the largest array, of dishes, within a typed array's length. */
const MOST_POSITIONS = 8e7

export interface MemoizerProblem {
  text: Uint32Array
  alphabetSize: number
  settings: SequenceMemoizerSettings
}

export type Tree = Omit<MemoizerPass, 'key' | 'scratch' | 'learningRate'>

export function requireRoomForTree({ text, settings }: Omit<MemoizerProblem, 'alphabetSize'>) {
  const bytes = text.length > MOST_POSITIONS ? Infinity : text.length * (190 + 32 * settings.draws)
  const what = `A memoizer of ${counted(text.length - 1, 'symbol')} with ${counted(settings.draws, 'draw')}`
  requireMemory(bytes, what, 'Use less data, or lower "draws".')
}

export function* growTree(
  context: Pick<Context, 'kernels' | 'ranges' | 'progress'>,
  { text, alphabetSize, settings }: MemoizerProblem,
): Steps<Tree> {
  const { length } = text
  const given = settings.discounts === 'learn' ? FIRST_DISCOUNTS : settings.discounts
  // There are at most 2 nodes and 3 dishes for each symbol. Rows that stay unused take no memory.
  const words = (count: number) => {
    const { buffer } = allocateShared(Uint32Array, count + 16)
    const head = new Uint8Array(buffer, 0, Math.min(buffer.byteLength, MOST_ITEMS))
    return new Uint32Array(buffer, context.kernels.prepareTable(head), count)
  }
  const tree: Tree = {
    text,
    alphabetSize,
    maxDepth: Math.min(settings.maxDepth, length),
    nodes: words((2 * length + 1) * ROW),
    dishes: words((3 * length + 1) * ROW),
    cells: words((length + 2) * CELL),
    nodeSlots: words(3 * length + 1),
    dishSlots: words(4 * length + 1),
    tallies: Uint32Array.of(1, 1, 1, 0, 0),
    discounts: Float64Array.from(
      { length: DISCOUNT_COUNT },
      (_, depth) => given[Math.min(depth, given.length - 1)],
    ),
    seats: words(length),
    logProbabilities: allocateShared(Float64Array, length),
  }
  const job = {
    ...tree,
    scratch: allocate(Uint32Array, 2 * length),
    learningRate: settings.discounts === 'learn' ? LEARNING_RATE : 0,
    key: streamKey(settings.seed, 0, 0, PURPOSES.pass),
  }
  yield* context.ranges('pass', Math.ceil(length / BLOCK), (from, to) => {
    context.kernels.memoizerPass(job, from, to)
    context.progress('reading', Math.min(to * BLOCK, length), length)
  })
  return {
    ...tree,
    nodes: tree.nodes.subarray(0, tree.tallies[NODE_COUNT] * ROW),
    dishes: tree.dishes.subarray(0, tree.tallies[DISH_COUNT] * ROW),
  }
}

export const treeTask: Task<MemoizerProblem, Tree> = {
  name: 'sequence-memoizer/tree',
  run: (problem, context) => growTree(context, problem),
}

/**
 * A memoizer knows its own sequences by heart. So each is scored as it is first read, in whichever
 * of a forward and a backward pass has by then read more of the others.
 */
export const ownScoresTask: Task<MemoizerProblem, Float64Array> = {
  name: 'sequence-memoizer/own-scores',
  *run(problem, context) {
    const { text } = problem
    const scores = (yield* growTree(context, problem)).logProbabilities
    const bounds = boundsOf(text)
    const order = bounds.slice(1).map((_, index) => bounds.length - 2 - index)
    if (order.length === 1) return scores
    const reversed = { ...problem, text: selectSequences(text, bounds, order) }
    const later = (yield* growTree(context, reversed)).logProbabilities
    for (const index of order) {
      const [before, after] = [bounds[index], text.length - 1 - bounds[index + 1]]
      if (after > before) scores.set(later.subarray(after + 1, text.length - before), before + 1)
    }
    return scores
  },
}
