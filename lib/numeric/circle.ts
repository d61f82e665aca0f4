// The sine from basic arithmetic alone, since each runtime rounds its own differently.

/** sin(2π × turns). */
export function sineOfTurns(turns: number): number {
  const within = turns - Math.round(turns)
  const folded = Math.abs(within) > 0.25 ? Math.sign(within) * 0.5 - within : within
  const angle = 2 * Math.PI * folded
  let series = 1
  for (let order = 23; order >= 3; order -= 2) {
    series = 1 - (series * angle * angle) / (order * (order - 1))
  }
  return angle * series
}
