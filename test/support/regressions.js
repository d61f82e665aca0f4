// Tables and comparisons that the regressions' tests share.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { mcseMean, readTable } from 'collapsar'
import { expect } from 'vitest'
import { root } from './files.js'
import { sharedFile } from './shared-data.js'
import { mean } from './statistics.js'

export const fixture = (name) => join(root, 'test/fixtures/docs', name)

export const referenceTable = (context, name) =>
  readTable(sharedFile(context, `reference/${name}.csv`))

export function referenceValues(context, name) {
  return JSON.parse(readFileSync(sharedFile(context, `reference/${name}.json`), 'utf8'))
}

export function parameter(model, name) {
  return model.summary().find((row) => row.name === name)
}

export const pooled = (chains) => chains.flatMap((chain) => [...chain])

/** Means must agree within four combined Monte Carlo errors. */
export function expectSameMean(chains, reference, label) {
  const allowed = 4 * Math.hypot(mcseMean(chains), reference.mcse_mean)
  expect(Math.abs(mean(pooled(chains)) - reference.mean), label).toBeLessThan(allowed)
}

export function withCell(rows, row, change) {
  return rows.with(row, { ...rows[row], ...change })
}

export const codesOf = (model) => model.warnings.map(({ code }) => code)

/** A progress listener that aborts once a phase is under way, and the signal that it fires. */
export function abortDuring(phase) {
  const controller = new AbortController()
  const onProgress = (progress) => {
    if (progress.phase === phase && progress.done > 0) controller.abort(new Error('stopped'))
  }
  return { signal: controller.signal, onProgress }
}

export async function expectSameFile(model, other) {
  expect(Buffer.compare(await model.toBytes(), await other.toBytes())).toBe(0)
}
