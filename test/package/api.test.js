import { expect, test } from 'vitest'
import { start } from '../support/processes.js'

test('the API matches its snapshot and its reference, and every option states its default', async () => {
  const { status, stderr } = await start(process.execPath, ['scripts/api.mjs', '--check'])
  expect([stderr, status]).toEqual(['', 0])
})
