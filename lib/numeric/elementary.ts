// log and exp from basic arithmetic alone, since each runtime rounds its own differently.
// The twin is native/numeric/elementary.h.

// log 2, split so that an exponent times the first part is exact.
const LOG_2_HIGH = 0.6931471803691238
const LOG_2_LOW = 1.9082149292705877e-10
const SMALLEST_NORMAL = 2.2250738585072014e-308

const bits = new DataView(new ArrayBuffer(8))

function powerOfTwo(exponent: number): number {
  bits.setUint32(0, (exponent + 1023) << 20)
  bits.setUint32(4, 0)
  return bits.getFloat64(0)
}

export function log(x: number): number {
  if (!(x > 0)) return x === 0 ? -Infinity : NaN
  if (x === Infinity) return x
  const lift = x < SMALLEST_NORMAL ? 54 : 0
  bits.setFloat64(0, lift === 0 ? x : x * powerOfTwo(lift))
  const high = bits.getUint32(0)
  let exponent = (high >>> 20) - 1023 - lift
  bits.setUint32(0, (high & 0x000fffff) | 0x3ff00000)
  let mantissa = bits.getFloat64(0)
  if (mantissa > Math.SQRT2) {
    mantissa /= 2
    exponent += 1
  }
  // log(mantissa) = 2 atanh(ratio), arranged so that the exact excess is the leading term.
  const excess = mantissa - 1
  const ratio = excess / (2 + excess)
  const square = ratio * ratio
  let series = 0
  for (let odd = 23; odd >= 3; odd -= 2) series = (series + 2 / odd) * square
  return exponent * LOG_2_HIGH + (excess - (ratio * (excess - series) - exponent * LOG_2_LOW))
}

export function exp(x: number): number {
  if (Number.isNaN(x)) return x
  if (x > 710) return Infinity
  if (x < -746) return 0
  const exponent = Math.floor(x * Math.LOG2E + 0.5)
  const rest = x - exponent * LOG_2_HIGH - exponent * LOG_2_LOW
  let series = 1
  for (let order = 13; order >= 2; order--) series = 1 + series * (rest * (1 / order))
  // In two steps, because 2^exponent alone can overflow or vanish where the result does not.
  const half = Math.trunc(exponent / 2)
  return (1 + series * rest) * powerOfTwo(half) * powerOfTwo(exponent - half)
}
