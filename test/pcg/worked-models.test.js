// What users see of change points, spectral lines and factor analysis.

import {
  fitChangePoints,
  fitFactorAnalysis,
  fitSpectralLine,
  loadModel,
  renderReport,
} from 'collapsar'
import { describe, expect, test } from 'vitest'
import { storedFileFromBytes, storedFileToBytes } from '../../dist/store/files.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { collapsar } from '../support/processes.js'
import { correlationOf } from '../support/toolkit.js'
import { days, FITS, HOSTILE, hidden, LOADINGS, measures } from '../support/worked-fits.js'

const models = {}
for (const [kind, fitted] of Object.entries(FITS)) models[kind] = await fitted()

test('the planted changes are found, each in its own series', () => {
  const changes = models['change-points'].changes()
  const changing = ({ series }) =>
    series.filter(({ expected }) => expected > 0.5).map(({ name }) => name)
  expect(changes.map(changing)).toEqual([['first'], ['first', HOSTILE], ['first']])
  expect(changes.slice(0, 2).map(({ time }) => time)).toEqual([days[20], days[50]])
  expect(changes[2].from <= 80 && changes[2].to >= 80).toBe(true)
  const { mean, sd } = models['change-points'].rates('first')
  expect(Math.abs(mean[35] - 19.3)).toBeLessThan(3 * sd[35])
  expect(sd[35]).toBeCloseTo(Math.sqrt(19.3 / 30), 0.5)
})

test('the planted line is found', () => {
  const model = models['spectral-line']
  expect(model.locations(1)).toMatchObject([{ energy: 3, probability: expect.closeTo(1, 1) }])
  const rows = Object.fromEntries(model.summary().map((row) => [row.name, row]))
  expect(Math.abs(rows.strength.mean - 150)).toBeLessThan(3 * rows.strength.sd)
  expect(Math.abs(rows.index.mean - 1)).toBeLessThan(3 * rows.index.sd)
})

test('the planted factors are found, the larger first, and score new rows', () => {
  const model = models['factor-analysis']
  for (const { column, loadings } of model.loadings())
    expect(loadings).toEqual(LOADINGS[column].map((value) => expect.closeTo(value, 0.85)))
  const scores = model.scores(measures).map(([score]) => score)
  expect(
    correlationOf(
      scores,
      hidden.map(([score]) => score),
    ),
  ).toBeGreaterThan(0.92)
  expect(Math.abs(model.residuals()[0].observed - model.residuals()[0].fitted)).toBeLessThan(0.05)
})

describe.each(Object.keys(FITS))('%s', (kind) => {
  test('is the same after saving, and after resuming a checkpoint', async () => {
    const bytes = await models[kind].toBytes()
    expect((await loadModel(bytes, kind)).summary()).toEqual(models[kind].summary())
    const checkpoint = { path: folderWith()('fit.checkpoint') }
    await FITS[kind]({ checkpoint, draws: 50 })
    const resumed = await FITS[kind]({ checkpoint })
    expect(Buffer.from(await resumed.toBytes()).equals(bytes)).toBe(true)
  })

  test('has a report in which names stay text, with or without its data', async () => {
    const small = await loadModel(await models[kind].toBytes({ documents: false }))
    expect(await renderReport(small)).not.toContain('>Count<')
    const html = await renderReport(models[kind])
    expect([html.includes('<img'), html.includes('&lt;img src=x')]).toEqual([false, true])
  })

  test('is refused from a file with too few draws', async () => {
    const file = await storedFileFromBytes('model', await models[kind].toBytes())
    file.content.posterior.draws = file.content.posterior.draws.slice(1)
    await expectRefusal(
      loadModel(await storedFileToBytes(file)),
      'invalid-model-file',
      'posterior.draws',
    )
  })
})

test('collapsar info lists what a model found', async () => {
  const path = folderWith()('model')
  await models['change-points'].save(path)
  expect((await collapsar(['info', path])).stdout).toMatch(/^2024-01-21 +(1\.00|0\.9)/m)
})

const changes = (y, more) => () => fitChangePoints({ y, t: [1, 2, 1] }, { series: ['y'], ...more })
const line = (more) => () =>
  fitSpectralLine({ e: [1, 2, 3, 4], y: [0, 1, 2, 3] }, { energy: 'e', counts: 'y', ...more })
const factors = (c, more) => () =>
  fitFactorAnalysis(
    { a: [1, 2, 3, 4, 9], b: [0, 5, 1, 1, 2], c },
    { columns: ['a', 'b', 'c'], factors: 1, ...more },
  )

test.each([
  [changes([1, 2.5, 3]), 'invalid-data', 'column "y" has 2.5 in row 2'],
  [changes([1, null, 3]), 'invalid-data', 'a missing value in row 2'],
  [changes([0, 0, 0]), 'invalid-data', 'every count is 0'],
  [changes([1, 2, 3], { time: 't' }), 'invalid-data', 'repeats row 1 (index 0)'],
  [changes([1, 2, 3], { series: ['z'] }), 'unknown-column', '"z"'],
  [line({ energy: 'y' }), 'invalid-data', 'has 0 in row 1'],
  [line({ responseMatrix: [[1]] }), 'invalid-option', '4 rows of 4 numbers'],
  [line({ line: 'narrow', widths: [1] }), 'invalid-option', '"widths"'],
  [factors([1, 7, 4, 5, 11]), 'invalid-data', '"c" is a combination'],
  [factors([2, 2, 2, 2, 2]), 'invalid-data', '"c" is constant'],
  [factors([1, 2, null, 0, 3]), 'invalid-data', 'at least 5 rows, but there are 4'],
  [factors([1, 2, 5, 0, 3], { factors: 3 }), 'invalid-option', 'fewer than the 3 columns'],
])('bad input is refused: %#', expectRefusal)
