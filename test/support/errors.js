import { CollapsarError } from 'collapsar'
import { expect } from 'vitest'

/** Expects a promise or a function to fail with this code, and a message that matches. */
export async function expectRefusal(attempt, code, message) {
  const error = await Promise.resolve()
    .then(() => (typeof attempt === 'function' ? attempt() : attempt))
    .then(
      () => undefined,
      (thrown) => thrown,
    )
  expect(error).toBeInstanceOf(CollapsarError)
  expect({ code: error.code, message: error.message }).toEqual({
    code,
    message:
      message instanceof RegExp ? expect.stringMatching(message) : expect.stringContaining(message),
  })
}
