// Symmetric banded matrices. The twin is native/numeric/banded.h.
//
// Row t holds `order + 1` entries: the diagonal, then those 1 to `order` places to its left.

/** LDLᵀ in place: the diagonal becomes 1/D, and the rest the unit triangle L. */
export function factoriseBands(bands: Float64Array, size: number, order: number): void {
  const width = order + 1
  for (let t = 0; t < size; t++) {
    const at = t * width
    const reach = Math.min(order, t)
    // Until the row is done, it holds the entries of LD.
    for (let lag = reach - 1; lag >= 1; lag--) {
      for (let further = reach; further > lag; further--) {
        bands[at + lag] -= bands[at + further] * bands[(t - lag) * width + further - lag]
      }
    }
    let pivot = bands[at]
    for (let lag = 1; lag <= reach; lag++) {
      const entry = bands[at + lag] * bands[(t - lag) * width]
      pivot -= entry * bands[at + lag]
      bands[at + lag] = entry
    }
    bands[at] = 1 / pivot
  }
}

/** x ← L⁻¹x, for `count` vectors that lie end to end. */
export function solveBandsLower(
  bands: Float64Array,
  size: number,
  order: number,
  x: Float64Array,
  count: number,
): void {
  for (let t = 1; t < size; t++) {
    for (let lag = Math.min(order, t); lag >= 1; lag--) {
      const entry = bands[t * (order + 1) + lag]
      for (let at = t; at < count * size; at += size) x[at] -= entry * x[at - lag]
    }
  }
}

/** x ← L⁻ᵀx. */
export function solveBandsUpper(bands: Float64Array, size: number, order: number, x: Float64Array) {
  for (let t = size - 1; t >= 1; t--) {
    for (let lag = Math.min(order, t); lag >= 1; lag--) {
      x[t - lag] -= bands[t * (order + 1) + lag] * x[t]
    }
  }
}

/** x ← Lᵀx. */
export function timesBandsUpper(bands: Float64Array, size: number, order: number, x: Float64Array) {
  for (let t = 1; t < size; t++) {
    for (let lag = Math.min(order, t); lag >= 1; lag--) {
      x[t - lag] += bands[t * (order + 1) + lag] * x[t]
    }
  }
}
