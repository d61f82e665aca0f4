// One pass of dual coordinate descent (Hsieh and others 2008) for each of a range of linear
// support-vector machines. Machine m tells one class from the rest, with one fold held out.

/** Rows of features, without their zeros. */
export interface FeatureRows {
  starts: Uint32Array
  columns: Uint32Array
  values: Float64Array
  featureCount: number
}

export interface MarginSweep {
  features: FeatureRows
  rowCount: number
  /** The rows in the order of this pass, and each one's class, fold and squared length. */
  order: Uint32Array
  classes: Uint32Array
  folds: Uint32Array
  squares: Float64Array
  /** Each machine's class, and the fold that it leaves out. */
  targets: Uint32Array
  heldOut: Uint32Array
  penalty: number
  /** Machines × rows, and machines × features. */
  duals: Float64Array
  weights: Float64Array
  /** Each machine's largest slope that it could follow. */
  slopes: Float64Array
}

export function scoreOf(
  { starts, columns, values }: FeatureRows,
  row: number,
  weights: Float64Array,
  first: number,
): number {
  let score = 0
  for (let at = starts[row]; at < starts[row + 1]; at++)
    score += weights[first + columns[at]] * values[at]
  return score
}

export function marginSweep(job: MarginSweep, from: number, to: number): void {
  const { features, rowCount, duals, weights } = job
  const { starts, columns, values } = features
  for (let machine = from; machine < to; machine++) {
    const first = machine * features.featureCount
    let largest = 0
    for (const row of job.order.subarray(0, rowCount)) {
      if (job.folds[row] === job.heldOut[machine]) continue
      const sign = job.classes[row] === job.targets[machine] ? 1 : -1
      const slope = sign * scoreOf(features, row, weights, first) - 1
      const old = duals[machine * rowCount + row]
      const dual = Math.min(Math.max(old - slope / job.squares[row], 0), job.penalty)
      if (dual === old) continue
      largest = Math.max(largest, Math.abs(slope))
      duals[machine * rowCount + row] = dual
      const step = sign * (dual - old)
      for (let at = starts[row]; at < starts[row + 1]; at++)
        weights[first + columns[at]] += step * values[at]
    }
    job.slopes[machine] = largest
  }
}
