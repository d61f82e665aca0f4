// Many gamma draws at once, in float32. The twin is native/numeric/gamma-lanes.h.
//
// Shapes below 1 use Ahrens and Dieter's (1974) GS, and larger ones Marsaglia and Tsang (2000).
// Each round proposes for 16 cells at a time, and the rejected cells are packed into a list for the
// next round, so the native code never leaves its vectors.

import { laneExp, laneLog, laneSine } from './lane-functions.js'
import { LANES } from './lanes.js'
import { LaneStreams, Stream, type StreamKey } from './random.js'
import { drawGamma } from './variates.js'

const f32 = Math.fround

/** Draws are raised to 2^-64, so that products of them are never denormal, which is slow. */
export const GAMMA_FLOOR = 1 / 4294967296 / 4294967296

const BATCH = 2048
// Below this, the 23 bits of a float32 uniform are too coarse once raised to the power 1 / shape.
const SMALLEST_LANE_SHAPE = 1 / 1024
const REJECTED = -1

// Kernels are synchronous, so one set of scratch arrays serves every instance on a thread.
const pending = new Uint32Array(BATCH)
const shapes = new Float32Array(BATCH)
const proposals = new Float32Array(BATCH)
const tests = new Float32Array(BATCH)
const uniforms = new Float32Array(3 * LANES)

function envelopeMass(shape: number): number {
  return f32(1 + f32(shape * f32(0.36787944117144233)))
}

/** The envelope's part below 1: position^(1 / shape). */
function headProposal(position: number, shape: number): number {
  return laneExp(f32(laneLog(position) * f32(1 / shape)))
}

function tryAhrensDieter(shape: number, proposal: number, test: number): number {
  const mass = envelopeMass(shape)
  const position = f32(mass * proposal)
  if (position < 1) {
    const head = Math.max(headProposal(position, shape), GAMMA_FLOOR)
    return laneLog(test) < -head ? head : REJECTED
  }
  const tail = Math.max(-laneLog(f32(f32(mass * (1 - proposal)) / shape)), GAMMA_FLOOR)
  return laneLog(test) < f32(f32(shape - 1) * laneLog(tail)) ? tail : REJECTED
}

function tryMarsagliaTsang(shape: number, lane: number): number {
  const radius = f32(Math.sqrt(-2 * laneLog(uniforms[lane])))
  const normal = f32(radius * laneSine(f32((uniforms[LANES + lane] - 0.5) * f32(Math.PI))))
  const uniform = uniforms[2 * LANES + lane]
  const centre = f32(shape - f32(1 / 3))
  const root = f32(1 + f32(normal / f32(Math.sqrt(f32(9 * centre)))))
  if (root <= 0) return REJECTED
  const cube = Math.max(f32(f32(root * root) * root), GAMMA_FLOOR)
  const square = f32(normal * normal)
  const value = Math.max(f32(centre * cube), GAMMA_FLOOR)
  if (uniform < f32(1 - f32(f32(f32(0.0331) * square) * square))) return value
  const logRatio = f32(0.5 * square + f32(centre * f32(f32(1 - cube) + laneLog(cube))))
  return laneLog(uniform) < logRatio ? value : REJECTED
}

export class GammaLanes {
  readonly #lanes: LaneStreams
  readonly #scalar: Stream
  readonly #out: Float32Array
  #queued = 0

  constructor(key: StreamKey, item: number, out: Float32Array) {
    this.#lanes = new LaneStreams(key, item)
    this.#scalar = new Stream(key, item)
    this.#out = out
  }

  /** Draws the first `count` cells, a multiple of 16, with one shape. */
  fill(count: number, shape: number): void {
    if (shape >= 1) {
      for (let cell = 0; cell < count; cell++) this.enqueue(cell, shape)
      this.flush()
    } else if (shape >= SMALLEST_LANE_SHAPE) {
      for (let from = 0; from < count; from += BATCH) {
        this.#settle(from, this.#squeeze(from, Math.min(count - from, BATCH), shape), shape)
      }
    } else {
      for (let cell = 0; cell < count; cell++) {
        this.#out[cell] = Math.max(drawGamma(this.#scalar, shape), GAMMA_FLOOR)
      }
    }
  }

  /** Asks for a draw with a shape of 1 or more. It is in its cell after `flush`. */
  enqueue(cell: number, shape: number): void {
    pending[this.#queued] = cell
    shapes[this.#queued] = shape
    if (++this.#queued === BATCH) this.flush()
  }

  flush(): void {
    while (this.#queued > 0) {
      let rejected = 0
      for (let entry = 0; entry < this.#queued; entry++) {
        if (entry % LANES === 0) {
          for (let at = 0; at < uniforms.length; at += LANES) this.#lanes.uniform(uniforms, at)
        }
        const value = tryMarsagliaTsang(shapes[entry], entry % LANES)
        if (value === REJECTED) {
          pending[rejected] = pending[entry]
          shapes[rejected++] = shapes[entry]
        } else {
          this.#out[pending[entry]] = value
        }
      }
      this.#queued = rejected
    }
  }

  #propose(count: number): void {
    for (let row = 0; row < count; row += LANES) {
      this.#lanes.uniform(proposals, row)
      this.#lanes.uniform(tests, row)
    }
  }

  /** Proposes for every cell, and lists those that the cheap test does not accept. */
  #squeeze(from: number, count: number, shape: number): number {
    const mass = envelopeMass(shape)
    this.#propose(count)
    let listed = 0
    for (let cell = 0; cell < count; cell++) {
      const value = headProposal(f32(mass * proposals[cell]), shape)
      this.#out[from + cell] = Math.max(value, GAMMA_FLOOR)
      // 1 - x never exceeds exp(-x), the full test's threshold.
      if (tests[cell] < f32(1 - value)) continue
      pending[listed] = cell
      proposals[listed] = proposals[cell]
      tests[listed++] = tests[cell]
    }
    return listed
  }

  /** Gives the listed proposals the full test, and proposes again until all are accepted. */
  #settle(from: number, unsettled: number, shape: number): void {
    for (let listed = unsettled; listed > 0; ) {
      let rejected = 0
      for (let entry = 0; entry < listed; entry++) {
        const value = tryAhrensDieter(shape, proposals[entry], tests[entry])
        if (value === REJECTED) pending[rejected++] = pending[entry]
        else this.#out[from + pending[entry]] = value
      }
      listed = rejected
      this.#propose(listed)
    }
  }
}
