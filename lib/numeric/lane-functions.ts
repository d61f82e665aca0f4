// Elementary functions in float32, one lane at a time. The twin is native/numeric/lane-functions.h.

const f32 = Math.fround

const float = new Float32Array(1)
const word = new Int32Array(float.buffer)

const ROOT_HALF_BITS = 0x3f3504f3
const ONE_BITS = 0x3f800000
// Adding this leaves the nearest integer in the low bits.
const ROUNDER = 12582912

const ATANH_SERIES = Float32Array.of(2 / 9, 2 / 7, 2 / 5, 2 / 3, 2)
const EXP_SERIES = Float32Array.of(1 / 720, 1 / 120, 1 / 24, 1 / 6, 1 / 2, 1, 1)
const SINE_SERIES = Float32Array.of(-1 / 39916800, 1 / 362880, -1 / 5040, 1 / 120, -1 / 6, 1)

function polynomial(coefficients: Float32Array, x: number): number {
  let sum = coefficients[0]
  for (let i = 1; i < coefficients.length; i++) sum = f32(f32(sum * x) + coefficients[i])
  return sum
}

/** For positive, normal x. */
export function laneLog(x: number): number {
  // x = mantissa * 2^exponent, with the mantissa between the roots of 1/2 and 2.
  float[0] = x
  const shifted = word[0] + (ONE_BITS - ROOT_HALF_BITS)
  const exponent = (shifted >>> 23) - 127
  word[0] = (shifted & 0x007fffff) + ROOT_HALF_BITS
  const mantissa = float[0]
  // log(mantissa) = 2 atanh(ratio)
  const ratio = f32(f32(mantissa - 1) / f32(mantissa + 1))
  const series = polynomial(ATANH_SERIES, f32(ratio * ratio))
  return f32(f32(exponent * f32(Math.LN2)) + f32(ratio * series))
}

/** The argument is clamped to [-80, 80], so the result is a normal number. */
export function laneExp(unclamped: number): number {
  const x = Math.min(Math.max(unclamped, -80), 80)
  const exponent = f32(f32(x * f32(Math.LOG2E)) + ROUNDER) - ROUNDER
  const coarse = f32(x - f32(exponent * 0.693359375))
  const rest = f32(coarse - f32(exponent * f32(-0.00021219444005469057)))
  float[0] = polynomial(EXP_SERIES, rest)
  word[0] += exponent << 23
  return float[0]
}

/** For |x| up to pi / 2. */
export function laneSine(x: number): number {
  return f32(x * polynomial(SINE_SERIES, f32(x * x)))
}
