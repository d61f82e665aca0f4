import { expect, test } from 'vitest'
import { script } from '../support/processes.js'

const KINDS_URL = JSON.stringify(new URL('../support/kinds.js', import.meta.url))

/** The least resident megabytes and the most threads, within each run of 250 fits. */
async function usage(afterEachFit = '') {
  const { stdout, stderr } = await script(`
    import { readdirSync } from 'node:fs'
    import { DATA, KIND_CASES } from ${KINDS_URL}
    const [runs, kept] = [[], []]
    for (let round = 0; round < 2750; round++) {
      const { train, data, kind } = KIND_CASES[round % KIND_CASES.length]
      const model = await train({}, kind === 'lda' ? Array(100).fill(DATA[data]).flat() : undefined)
      ${afterEachFit}
      const run = (runs[Math.floor(round / 250)] ??= { megabytes: Infinity, threads: 0 })
      run.megabytes = Math.min(run.megabytes, process.memoryUsage.rss() / 1e6)
      run.threads = Math.max(run.threads, readdirSync('/proc/self/task').length)
    }
    console.log(JSON.stringify(runs))`)
  expect(stderr).toBe('')
  // Until about 1,250 fits, V8 is still growing each worker's heap to its working size.
  const [settled, ...later] = JSON.parse(stdout).slice(6)
  const growth = (field) => later.at(-1)[field] - settled[field]
  return { megabytes: growth('megabytes'), threads: growth('threads') }
}

const MOST_MEGABYTES = 40

test.runIf(process.platform === 'linux')(
  'a thousand fits in a row grow neither memory nor threads',
  async () => {
    const { megabytes, threads } = await usage()
    expect(megabytes).toBeLessThan(MOST_MEGABYTES)
    expect(threads).toBeLessThanOrEqual(0)
  },
)

test.runIf(process.platform === 'linux')('that test notices a leak of 100 kB a fit', async () => {
  const { megabytes } = await usage('kept.push(Buffer.alloc(1e5, 1))')
  expect(megabytes).toBeGreaterThan(MOST_MEGABYTES)
})
