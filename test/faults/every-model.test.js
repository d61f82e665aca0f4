// Faults that could befall any model.

import { lookup } from 'node:dns/promises'
import { readFile } from 'node:fs/promises'
import { loadModel } from 'collapsar'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { Stream } from '../../dist/numeric/random.js'
import { folderWith } from '../support/files.js'
import { CASES, caseNamed, DATA, KIND_CASES, repeatedData } from '../support/kinds.js'

/** Makes every third uniform the least or the greatest there is. The rest let rejection loops end. */
function pushUniformsToTheEnds() {
  for (const [method, bits] of Object.entries({ uniform: 52, uniformFloat: 23 })) {
    const original = Stream.prototype[method]
    const ends = [2 ** -(bits + 1), 1 - 2 ** -(bits + 1)]
    let calls = 0
    Stream.prototype[method] = function () {
      const usual = original.call(this)
      return ++calls % 3 === 0 ? ends[calls % 2] : usual
    }
    onTestFinished(() => {
      Stream.prototype[method] = original
    })
  }
}

// The twins stand in for the native kernels, which give the same bits.
test.each(CASES)(
  'uniforms at the ends of their range give a valid $name',
  async ({ train, answers }) => {
    vi.stubEnv('COLLAPSAR_EXECUTION', 'inline')
    pushUniformsToTheEnds()
    const model = await train({ backend: 'typescript' })
    // Loading checks every index, and that numbers are finite.
    const loaded = await loadModel(await model.toBytes())
    expect(await answers(loaded)).toEqual(await answers(model))
  },
)

describe('the small file does not grow with the data', () => {
  // The memoizer is its sequences. The others have a parameter for each row, step or bin.
  const growing = ['sequence-memoizer', 'dual-topics', 'change-points', 'spectral-line']

  test.each(KIND_CASES.filter(({ kind }) => !growing.includes(kind)))(
    '$kind',
    async ({ data, train }) => {
      const sizes = []
      for (const given of [DATA[data], repeatedData(data, 40)]) {
        const model = await train(data === 'bags' ? { maxClusters: 8 } : {}, given)
        sizes.push((await model.toBytes({ documents: false })).length)
      }
      expect(sizes[1]).toBeLessThan(1.5 * sizes[0])
    },
  )
})

test('files, names and queries are served while eight kinds of fit hold every thread', async () => {
  vi.stubEnv('COLLAPSAR_THREADS', '8')
  const model = await caseNamed('lda').train()
  const controller = new AbortController()
  const names = [
    'lda',
    'hdp',
    'supervised-lda',
    'sparse-topics',
    'poisson-ar',
    'mixed-model',
    'automaton',
    'change-points',
  ]
  const started = []
  const ended = names.map((name) => {
    let onProgress
    started.push(new Promise((resolve) => (onProgress = resolve)))
    const endless = { warmup: 1e6, onProgress, signal: controller.signal }
    return caseNamed(name)
      .train(endless)
      .catch((reason) => reason)
  })
  await Promise.race([Promise.all(started), ...ended])
  expect(await readFile(folderWith({ note: 'here' })('note'), 'utf8')).toBe('here')
  expect(await lookup('localhost', 4)).toMatchObject({ address: '127.0.0.1' })
  expect(await model.inferMany(DATA.documents)).toHaveLength(DATA.documents.length)
  controller.abort('done')
  expect(await Promise.all(ended)).toEqual(names.map(() => 'done'))
})
