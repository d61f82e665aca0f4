import { availableParallelism } from 'node:os'
import { createCorpus, fitLda, runtime } from 'collapsar'
import { describe, expect, test, vi } from 'vitest'
import { submit, withdraw } from '../../dist/run/budget.js'
import { themedTexts } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { script } from '../support/processes.js'

const texts = themedTexts()
const corpus = await createCorpus(texts)
const ENDLESS = { topics: 3, warmup: 0, draws: 1e9 }

/** A fit that runs until it is stopped. */
function endlessFit() {
  const controller = new AbortController()
  let onProgress
  const started = new Promise((resolve) => {
    onProgress = resolve
  })
  const ended = fitLda(corpus, { ...ENDLESS, onProgress, signal: controller.signal }).catch(
    (error) => error,
  )
  return { started, ended, stop: (reason) => controller.abort(reason) }
}

describe.each(['worker', 'inline'])('%s', (execution) => {
  test('progress rises to the total of each phase', async () => {
    vi.stubEnv('COLLAPSAR_EXECUTION', execution)
    const seen = []
    await fitLda(corpus, { warmup: 30, draws: 7, onProgress: (progress) => seen.push(progress) })
    const warmup = seen.filter(({ phase }) => phase === 'warmup').map(({ done }) => done)
    expect(warmup).toEqual(warmup.toSorted((a, b) => a - b))
    expect(warmup.at(-1)).toBe(30)
    expect(seen.at(-1)).toEqual({ phase: 'sampling', done: 7, total: 7 })
  })

  test("an abort rejects with the signal's reason", async () => {
    vi.stubEnv('COLLAPSAR_EXECUTION', execution)
    const running = endlessFit()
    await running.started
    running.stop('enough')
    expect(await running.ended).toBe('enough')
  })

  test('an error in onProgress stops the fit', async () => {
    vi.stubEnv('COLLAPSAR_EXECUTION', execution)
    const onProgress = () => {
      throw new Error('from the callback')
    }
    await expect(fitLda(corpus, { ...ENDLESS, onProgress })).rejects.toThrow('from the callback')
  })
})

test('a signal that is already aborted starts nothing', async () => {
  const onProgress = vi.fn()
  await expect(fitLda(corpus, { signal: AbortSignal.abort('no'), onProgress })).rejects.toBe('no')
  expect(onProgress).not.toHaveBeenCalled()
})

test('jobs share one budget, and wait when it is spent', () => {
  const shares = []
  const claims = [0, 1, 2, 3, 4].map((at) => ({
    lane: 'fit',
    budget: 4,
    wanted: 4,
    grant(threads) {
      shares[at] = threads
    },
  }))
  submit(claims[0])
  expect(shares).toEqual([4])
  submit(claims[1])
  expect(shares).toEqual([2, 2])
  for (const claim of claims.slice(2)) submit(claim)
  expect(shares).toEqual([1, 1, 1, 1])
  for (const claim of claims.slice(0, 4)) withdraw(claim)
  expect(shares[4]).toBe(4)
  withdraw(claims[4])
})

describe('the process', () => {
  const prelude = `
    import { createCorpus, fitLda, runtime } from 'collapsar'
    const corpus = await createCorpus(${JSON.stringify(texts)})`

  test('uses a worker under --input-type, prints nothing of its own, and ends', async () => {
    const ended = await script(`${prelude}; await fitLda(corpus); console.log(runtime().execution)`)
    expect(ended).toMatchObject({ status: 0, stdout: 'worker\n', stderr: '' })
  })

  test('falls back to TypeScript when the addon is broken, and says why', async () => {
    const env = { COLLAPSAR_ADDON: folderWith({ 'broken.node': 'not a binary' })('broken.node') }
    const code = `${prelude}
      const { topicCount } = await fitLda(corpus, { topics: 3 })
      const refusal = await fitLda(corpus, { backend: 'native' }).catch((error) => error.code)
      console.log(JSON.stringify({ ...runtime(), topicCount, refusal }))`
    expect(JSON.parse((await script(code, { env })).stdout)).toMatchObject({
      backend: 'typescript',
      simd: 'none',
      fallbackReason: expect.stringContaining('broken.node'),
      topicCount: 3,
      refusal: 'native-unavailable',
    })
  })
})

test('runtime reports the defaults, and the environment overrides them', async () => {
  expect(runtime()).toMatchObject({ backend: 'native', threads: availableParallelism() })
  vi.stubEnv('COLLAPSAR_BACKEND', 'typescript')
  vi.stubEnv('COLLAPSAR_THREADS', '3')
  expect(runtime()).toEqual({
    backend: 'typescript',
    simd: 'none',
    threads: 3,
    execution: 'worker',
  })
  vi.stubEnv('COLLAPSAR_THREADS', 'many')
  await expectRefusal(runtime, 'invalid-option', 'COLLAPSAR_THREADS')
})
