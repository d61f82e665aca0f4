// log-gamma and its derivatives for positive arguments. The twin is native/numeric/special.h.

import { log } from './elementary.js'

// From here up, the asymptotic series below reach double precision.
const ASYMPTOTIC_FROM = 12
const HALF_LOG_TWO_PI = 0.9189385332046728
const STIRLING = [1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12]
const DIGAMMA_TERMS = [1 / 12, -691 / 32760, 1 / 132, -1 / 240, 1 / 252, -1 / 120, 1 / 12]
const TRIGAMMA_TERMS = [7 / 6, -691 / 2730, 5 / 66, -1 / 30, 1 / 42, -1 / 30, 1 / 6]

export function logGamma(argument: number): number {
  if (!(argument > 0)) return argument === 0 ? Infinity : NaN
  if (argument === Infinity) return argument
  let x = argument
  let product = 1
  for (; x < ASYMPTOTIC_FROM; x += 1) product *= x
  const inverseSquare = 1 / (x * x)
  let series = 0
  for (const term of STIRLING) series = series * inverseSquare + term
  return (x - 0.5) * log(x) - x + HALF_LOG_TWO_PI + series / x - log(product)
}

export function digamma(argument: number): number {
  if (!(argument > 0)) return argument === 0 ? -Infinity : NaN
  let x = argument
  let shift = 0
  for (; x < ASYMPTOTIC_FROM; x += 1) shift += 1 / x
  const inverseSquare = 1 / (x * x)
  let series = 0
  for (const term of DIGAMMA_TERMS) series = (series + term) * inverseSquare
  return log(x) - 0.5 / x - series - shift
}

export function trigamma(argument: number): number {
  if (!(argument > 0)) return argument === 0 ? Infinity : NaN
  let x = argument
  let shift = 0
  for (; x < ASYMPTOTIC_FROM; x += 1) shift += 1 / (x * x)
  const inverseSquare = 1 / (x * x)
  let series = 0
  for (const term of TRIGAMMA_TERMS) series = (series + term) * inverseSquare
  return (1 + series) / x + 0.5 * inverseSquare + shift
}
