// What holds for every kind of model.

import { inspect } from 'node:util'
import { loadModel, renderCharts, renderReport } from 'collapsar'
import { describe, expect, test, vi } from 'vitest'
import { KINDS } from '../../dist/registry.js'
import { readStoredFile } from '../../dist/store/files.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { INSTRUCTION_SETS } from '../support/kernels.js'
import { CASES, KIND_CASES, stoppingMidway } from '../support/kinds.js'
import { collapsar } from '../support/processes.js'
import { savedDigest } from '../support/saved.js'

test('every kind in the registry has a case', () => {
  expect(KIND_CASES.map(({ kind }) => kind).sort()).toEqual(Object.keys(KINDS).sort())
})

describe.each(CASES)('$name', async ({ kind, train, answers }) => {
  const model = await train()
  const expected = await savedDigest(model)

  test('one seed gives one file on either backend, any threads and any instruction set', async () => {
    expect(await savedDigest(await train({ backend: 'typescript' }))).toEqual(expected)
    for (const [at, simd] of INSTRUCTION_SETS.entries()) {
      vi.stubEnv('COLLAPSAR_SIMD', simd)
      expect(await savedDigest(await train({ threads: 1 + 2 * at })), simd).toEqual(expected)
    }
  })

  test('a seed that is drawn is recorded, and repeats the fit', async () => {
    const drawn = await train({ seed: undefined })
    const { seed } = drawn.settings
    expect(seed).not.toBe(1)
    expect(await savedDigest(await train({ seed })), `seed ${seed}`).toEqual(
      await savedDigest(drawn),
    )
  })

  test('a loaded model is whole, and answers as before', async () => {
    const path = folderWith()('model.collapsar')
    await model.save(path)
    const loaded = await loadModel(path, kind)
    expect(await savedDigest(loaded)).toEqual(expected)
    expect(await answers(loaded)).toEqual(await answers(model))
    expect(inspect(loaded)).toBe(inspect(model))
    expect([model, loaded].map(Object.isFrozen)).toEqual([true, true])
  })

  test('an abort rejects with its reason, and the fit resumes to the same file', async () => {
    await expect(train({ signal: AbortSignal.abort('no') })).rejects.toBe('no')
    // Inline, the stop comes at the very next pause, however short the fit is.
    vi.stubEnv('COLLAPSAR_EXECUTION', 'inline')
    const checkpoint = { path: folderWith()('fit.checkpoint') }
    await expect(train({ checkpoint, ...stoppingMidway('enough') })).rejects.toBe('enough')
    vi.unstubAllEnvs()
    // These two have no state to save until they end.
    if (!['one-pass', 'evidence-grams'].includes(model.settings.method))
      expect(await readStoredFile(checkpoint.path)).toMatchObject({ role: 'checkpoint', kind })
    expect(await savedDigest(await train({ checkpoint, backend: 'typescript' }))).toEqual(expected)
  })

  test('a misspelt option is an error that suggests the right one', async () => {
    await expectRefusal(train({ thraeds: 1 }), 'unknown-option', 'Did you mean "threads"')
    await expectRefusal(model.toBytes({ document: false }), 'unknown-option', '"documents"')
  })

  test('has a report and charts, with its data and without', async () => {
    for (const each of [model, await loadModel(await model.toBytes({ documents: false }))]) {
      const html = await renderReport(each, { title: '<b>' })
      expect(html).toContain('<h1>&lt;b&gt;</h1>')
      expect(html.replace(/<script.*?<\/script>/gs, '')).not.toMatch(/NaN|undefined|\[object/)
      for (const svg of Object.values(await renderCharts(each))) expect(svg).toMatch(/<\/svg>\s*$/)
    }
  })
})

test.each(KIND_CASES)('the command describes a saved $kind', async ({ kind, train }) => {
  const path = folderWith()('model.collapsar')
  await (await train()).save(path)
  const { status, stdout } = await collapsar(['info', path, '--json'])
  expect([status, JSON.parse(stdout).kind]).toEqual([0, kind])
})
