// The contract's own fits are too small to wake a second thread in most kernels.

import { expect, test } from 'vitest'
import { CASES, repeatedData } from '../support/kinds.js'
import { savedDigest } from '../support/saved.js'

test.each(CASES)('a larger $name is the same on one thread and on three', async (each) => {
  const data = repeatedData(each.data, { rows: 4, bags: 25 }[each.data] ?? 100)
  const [alone, shared] = [
    await each.train({ threads: 1 }, data),
    await each.train({ threads: 3 }, data),
  ]
  expect(await savedDigest(shared)).toEqual(await savedDigest(alone))
})
