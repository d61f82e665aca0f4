// Tables of which every particle has its own version, stored once wherever the particles agree.
//
// A row that a move touches gets a block, with a copy for each particle. Resampling moves no block:
// it only notes who descends from whom. Once all particles descend from one of those that last
// wrote a block, that one's copy goes back into the shared table and the block is free again.

import * as v from 'valibot'
import { allocateShared } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { wholeNumber } from '../../options.js'
import { float64s, type Inspection, uint32s } from '../../store/inspection.js'
import { withRoom } from './learner.js'

export const lineageSchema = v.object({
  /** How many times the particles were resampled. */
  epoch: wholeNumber(0, Number.MAX_SAFE_INTEGER),
  /** For each of the last epochs, oldest first: every particle's ancestor at that time. */
  ancestors: v.array(uint32s),
})

export const rowsSchema = v.object({
  /** Rows × width. It is out of date for a row that has a block. */
  shared: float64s,
  /** For each row, its block plus one, or 0. */
  blockOf: uint32s,
  /** Blocks × particles × width. */
  blocks: float64s,
  /** For each block, its row plus one, or 0 if it is free. */
  rowOf: uint32s,
  /** For each block, the epoch whose particles it is ordered by. */
  epochOf: float64s,
})

export type Lineage = v.InferOutput<typeof lineageSchema>
export type Rows = v.InferOutput<typeof rowsSchema>

export function emptyRows(): Rows {
  const [shared, blocks, epochOf] = [0, 0, 0].map(() => allocateShared(Float64Array, 0))
  const [blockOf, rowOf] = [0, 0].map(() => allocateShared(Uint32Array, 0))
  return { shared, blockOf, blocks, rowOf, epochOf }
}

export class ParticleRows {
  readonly #rows: Rows
  readonly #lineage: Lineage
  readonly #particles: number
  readonly #width: number
  readonly #free: number[] = []
  readonly #spare: Float64Array

  constructor(rows: Rows, lineage: Lineage, particles: number, width: number) {
    this.#rows = rows
    this.#lineage = lineage
    this.#particles = particles
    this.#width = width
    this.#spare = new Float64Array(particles * width)
    this.#freeFrom(0)
  }

  /** What the numbers that `open` gives refer to. A lone particle works on the shared table. */
  get blocks(): Float64Array {
    return this.#particles === 1 ? this.#rows.shared : this.#rows.blocks
  }

  get shared(): Float64Array {
    return this.#rows.shared
  }

  reserve(rowCount: number): void {
    const rows = this.#rows
    if (rowCount <= rows.blockOf.length) return
    rows.blockOf = withRoom(rows.blockOf, rowCount)
    rows.shared = withRoom(rows.shared, rows.blockOf.length * this.#width)
  }

  /** The row's block, in the order of the present particles. */
  open(row: number): number {
    if (this.#particles === 1) return row
    const rows = this.#rows
    if (rows.blockOf[row] === 0) return this.#replicate(row)
    const block = rows.blockOf[row] - 1
    if (rows.epochOf[block] !== this.#lineage.epoch) this.#reorder(block)
    return block
  }

  /** Sets a row to zero in every particle. */
  clear(row: number): void {
    const rows = this.#rows
    if (rows.blockOf[row] > 0) this.#release(rows.blockOf[row] - 1)
    rows.shared.fill(0, row * this.#width, (row + 1) * this.#width)
  }

  read(row: number, particle: number, values: Float64Array): void {
    const { shared, blockOf, blocks } = this.#rows
    const block = blockOf[row] - 1
    const first =
      block < 0 ? row : block * this.#particles + (this.#ancestorsOf(block)?.[particle] ?? particle)
    const source = block < 0 ? shared : blocks
    for (let at = 0; at < this.#width; at++) values[at] = source[first * this.#width + at]
  }

  /** Leaves no block as old as `epoch`: each is shared if `areAlike`, and otherwise reordered. */
  retire(epoch: number, areAlike: boolean): void {
    const { rowOf, epochOf, shared, blocks } = this.#rows
    const width = this.#width
    for (let block = 0; block < rowOf.length; block++) {
      if (rowOf[block] === 0 || epochOf[block] > epoch) continue
      if (!areAlike) {
        this.#reorder(block)
        continue
      }
      const from = (block * this.#particles + this.#ancestorsOf(block)[0]) * width
      for (let at = 0; at < width; at++) shared[(rowOf[block] - 1) * width + at] = blocks[from + at]
      this.#release(block)
    }
  }

  /** Checks rows that came from a file. Every value is a whole number up to `most`. */
  *check(check: Inspection, field: string, rowCount: number, most: number): Steps {
    const { shared, blockOf, blocks, rowOf, epochOf } = this.#rows
    const { epoch, ancestors } = this.#lineage
    const isLinked = (row: number, block: number) =>
      row === 0 ||
      (blockOf[row - 1] === block + 1 &&
        Number.isInteger(epochOf[block]) &&
        epochOf[block] <= epoch &&
        epochOf[block] >= epoch - ancestors.length)
    check.require(blockOf.length >= rowCount && epochOf.length >= rowOf.length, field)
    check.require(shared.length >= blockOf.length * this.#width, field)
    check.require(blocks.length >= rowOf.length * this.#spare.length, field)
    check.require(rowOf.every(isLinked), field)
    check.require(
      blockOf.every((block, row) => block === 0 || rowOf[block - 1] === row + 1),
      field,
    )
    yield* check.values(shared, field, shared.length, 0, most)
    yield* check.values(blocks, field, blocks.length, 0, most)
  }

  #ancestorsOf(block: number): Uint32Array {
    const { epoch, ancestors } = this.#lineage
    return ancestors[ancestors.length - (epoch - this.#rows.epochOf[block])]
  }

  #reorder(block: number): void {
    const size = this.#spare.length
    const { blocks, epochOf } = this.#rows
    inherit(blocks, block * size, this.#ancestorsOf(block), this.#spare)
    epochOf[block] = this.#lineage.epoch
  }

  #replicate(row: number): number {
    const rows = this.#rows
    const [size, width] = [this.#spare.length, this.#width]
    if (this.#free.length === 0) {
      const count = rows.rowOf.length
      rows.rowOf = withRoom(rows.rowOf, count + 1)
      rows.epochOf = withRoom(rows.epochOf, rows.rowOf.length)
      rows.blocks = withRoom(rows.blocks, rows.rowOf.length * size)
      this.#freeFrom(count)
    }
    const block = this.#free.pop() as number
    const { blocks, shared } = rows
    for (let first = block * size; first < (block + 1) * size; first += width) {
      for (let at = 0; at < width; at++) blocks[first + at] = shared[row * width + at]
    }
    rows.blockOf[row] = block + 1
    rows.rowOf[block] = row + 1
    rows.epochOf[block] = this.#lineage.epoch
    return block
  }

  #release(block: number): void {
    const { blockOf, rowOf } = this.#rows
    blockOf[rowOf[block] - 1] = 0
    rowOf[block] = 0
    this.#free.push(block)
  }

  #freeFrom(first: number): void {
    const { rowOf } = this.#rows
    for (let block = rowOf.length - 1; block >= first; block--) {
      if (rowOf[block] === 0) this.#free.push(block)
    }
  }
}

/** Gives each particle its parent's row, in the block that starts at `first` and is as long as `spare`. */
export function inherit(
  values: Float64Array,
  first: number,
  parents: Uint32Array,
  spare: Float64Array,
): void {
  const width = spare.length / parents.length
  for (let at = 0; at < spare.length; at++) spare[at] = values[first + at]
  for (let particle = 0; particle < parents.length; particle++) {
    const from = parents[particle] * width
    const to = first + particle * width
    for (let at = 0; at < width; at++) values[to + at] = spare[from + at]
  }
}

// Particles of nearly equal weight keep their own lines for long, which would slow each resampling.
const MOST_EPOCHS = 256

/** Notes a resampling, and shares whatever the particles now agree on. */
export function descend(lineage: Lineage, parents: Uint32Array, tables: ParticleRows[]): void {
  const { ancestors } = lineage
  const before = new Uint32Array(parents.length)
  for (const line of ancestors) {
    before.set(line)
    for (let particle = 0; particle < line.length; particle++) {
      line[particle] = before[parents[particle]]
    }
  }
  ancestors.push(parents)
  lineage.epoch++
  // Parents ascend, so all particles have one ancestor when the first and the last do.
  const alike = ancestors.findLastIndex((line) => line[0] === line[line.length - 1]) + 1
  const retired = alike > 0 || ancestors.length < MOST_EPOCHS ? alike : ancestors.length
  if (retired === 0) return
  const epoch = lineage.epoch - ancestors.length + retired - 1
  for (const table of tables) table.retire(epoch, alike > 0)
  ancestors.splice(0, retired)
}
