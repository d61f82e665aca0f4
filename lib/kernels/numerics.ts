// Applies one scalar function to rows of numbers, which lets tests compare it with its twin.

import { exp, log } from '../numeric/elementary.js'
import { Stream, type StreamKey } from '../numeric/random.js'
import { digamma, logGamma } from '../numeric/special.js'
import { drawDirichlet, drawGamma, drawNormal } from '../numeric/variates.js'

type RowFunction = (input: Float64Array, output: Float64Array, stream: Stream) => void

function each(apply: (x: number, stream: Stream) => number): RowFunction {
  return (input, output, stream) => output.set(input.map((x) => apply(x, stream)))
}

/** In the order of NumericFunction in native/kernels/numerics.h. */
export const NUMERIC_FUNCTIONS: Record<string, RowFunction> = {
  log: each(log),
  exp: each(exp),
  logGamma: each(logGamma),
  digamma: each(digamma),
  uniform: each((_, stream) => stream.uniform()),
  normal: each((_, stream) => drawNormal(stream)),
  gamma: each((shape, stream) => drawGamma(stream, shape)),
  dirichlet: (shapes, output, stream) => drawDirichlet(stream, shapes, output),
}

export interface Numerics {
  /** An index into NUMERIC_FUNCTIONS. */
  function: number
  width: number
  input: Float64Array
  output: Float64Array
  key: StreamKey
}

export function numerics(job: Numerics, from: number, to: number): void {
  const apply = Object.values(NUMERIC_FUNCTIONS)[job.function]
  for (let row = from; row < to; row++) {
    const rowOf = (table: Float64Array) => table.subarray(row * job.width, (row + 1) * job.width)
    apply(rowOf(job.input), rowOf(job.output), new Stream(job.key, row))
  }
}
