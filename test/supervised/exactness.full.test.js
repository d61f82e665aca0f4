import { describe, expect, test } from 'vitest'
import { BACKENDS } from '../support/kernels.js'
import { mean } from '../support/statistics.js'
import { POSTERIORS, sampleMedLda } from '../support/supervised-laws.js'

describe.each(BACKENDS)('on the $backend backend', ({ kernels }) => {
  describe.each(['dense', 'light'])('the %s kernel', (kernel) => {
    test.each(POSTERIORS)('is within 0.01 of the posterior for $loss at $lossWeight', (exact) => {
      const chain = sampleMedLda(exact, kernel, kernels, 200_000)
      expect(Math.abs(mean(chain.together) - exact.together)).toBeLessThan(0.01)
      expect(Math.abs(mean(chain.score) - exact.score)).toBeLessThan(0.01)
    })
  })
})
