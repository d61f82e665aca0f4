// What holds for every fit: one answer from one seed, saving, and resuming.

import { loadModel } from 'collapsar'
import { expect, test, vi } from 'vitest'
import { folderWith } from './files.js'
import { INSTRUCTION_SETS } from './kernels.js'
import { savedDigest } from './saved.js'

/** `modelOf` adds the options that it is given. The fit is stopped in its last phase, `stopsIn`. */
export function testContract(modelOf, stopsIn = ['sampling', 'iterations']) {
  const fileOf = async (more) => savedDigest(await modelOf(more))

  test('gives one file on any backend, threads and instruction set', async () => {
    const model = await modelOf({ backend: 'typescript' })
    const expected = await savedDigest(model)
    for (const [at, simd] of INSTRUCTION_SETS.entries()) {
      vi.stubEnv('COLLAPSAR_SIMD', simd)
      expect(await fileOf({ threads: 1 + 2 * at }), simd).toEqual(expected)
    }
    expect(await savedDigest(await loadModel(await model.toBytes()))).toEqual(expected)
  })

  test('resumes after an abort, to the same file', async () => {
    vi.stubEnv('COLLAPSAR_EXECUTION', 'inline')
    const checkpoint = { path: folderWith()('fit.checkpoint') }
    const controller = new AbortController()
    const onProgress = ({ phase }) => stopsIn.includes(phase) && controller.abort('enough')
    await expect(fileOf({ checkpoint, onProgress, signal: controller.signal })).rejects.toBe(
      'enough',
    )
    const phases = []
    const resumed = await fileOf({ checkpoint, onProgress: (progress) => phases.push(progress) })
    expect(phases[0].done).toBeGreaterThan(0)
    expect(resumed).toEqual(await fileOf())
  })
}
