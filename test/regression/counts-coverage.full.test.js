import { fitPoissonAr } from 'collapsar'
import { expect, test } from 'vitest'
import { parameter } from '../support/regressions.js'
import { countSeries } from '../support/simulation.js'

test('over 200 series, 95% intervals hold the effect and the next count about 95% of the time', async () => {
  const covered = { effect: 0, count: 0 }
  for (let seed = 1; seed <= 200; seed++) {
    const rows = countSeries({ seed, length: 121, level: 0.5, sigma2: 0.2 })
    const next = rows.pop()
    const model = await fitPoissonAr(rows, {
      response: 'y',
      exposure: 'size',
      fixed: ['x'],
      chains: 1,
      warmup: 200,
      draws: 1000,
      seed,
    })
    const { q025, q975 } = parameter(model, 'beta[x]')
    const [{ lower, upper }] = await model.forecast([next])
    covered.effect += q025 < 0.3 && 0.3 < q975
    covered.count += lower <= next.y && next.y <= upper
  }
  console.log(covered)
  // 190, give or take three standard deviations. An interval of whole counts holds a little more.
  expect(Math.abs(covered.effect - 190)).toBeLessThanOrEqual(9)
  expect(covered.count).toBeGreaterThanOrEqual(181)
})
