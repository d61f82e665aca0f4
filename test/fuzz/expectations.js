import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { succeed } from '../support/processes.js'

/** A million inputs in all. */
const COUNTS = {
  'model bytes': 60_000,
  'model content': 60_000,
  'checkpoint content': 10_000,
  uci: 80_000,
  'lda-c': 80_000,
  npy: 80_000,
  dialects: 60_000,
  dates: 170_000,
  binding: 400_000,
}

export function testFuzzing(share) {
  test.each(Object.keys(COUNTS))('%s: only CollapsarError, and never a crash', async (target) => {
    const count = Math.round(share * COUNTS[target])
    const fuzzer = fileURLToPath(new URL('fuzzer.mjs', import.meta.url))
    const { accepted, refused, faults } = JSON.parse(
      await succeed(process.execPath, [fuzzer, target, count]),
    )
    expect(faults).toEqual([])
    expect(accepted + refused).toBe(count)
    // Inputs that all fell at the first hurdle would have tried nothing behind it.
    if (target !== 'model bytes') expect(accepted).toBeGreaterThan(count / 50)
  })
}
