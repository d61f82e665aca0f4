// Files that earlier versions saved. They are never rewritten: see docs/compatibility.md.

import { copyFileSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { loadModel, loadTopicStream } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { folderWith, root } from '../support/files.js'
import { CASES, caseNamed } from '../support/kinds.js'
import { fileDigest, savedDigest } from '../support/saved.js'

const folder = join(root, 'test/fixtures/saved')
const versions = readdirSync(folder)
const filesOf = (ending) =>
  versions.flatMap((version) =>
    readdirSync(join(folder, version))
      .filter((file) => file.endsWith(ending))
      .map((file) => ({
        version,
        name: file.slice(0, -ending.length),
        path: join(folder, version, file),
      })),
  )

test('every case has a saved model. `node scripts/save-fixtures.mjs` adds those that lack one', () => {
  const saved = new Set(filesOf('.model').map(({ name }) => name))
  expect(CASES.map(({ name }) => name).filter((name) => !saved.has(name))).toEqual([])
})

describe.each(['.model', '.small'])('%s', (ending) => {
  test.each(filesOf(ending))('$name of format $version opens whole', async ({ name, path }) => {
    const { kind, answers } = caseNamed(name)
    const model = await loadModel(path, kind)
    expect(await savedDigest(model)).toMatchObject(await fileDigest(readFileSync(path)))
    if (ending === '.model')
      expect(await answers(model)).toEqual(JSON.parse(readFileSync(`${path}.json`, 'utf8')))
  })
})

test.each(filesOf('.checkpoint'))('$name of format $version resumes', async ({ name, path }) => {
  const { kind, train } = caseNamed(name)
  const copy = folderWith()('fit.checkpoint')
  copyFileSync(path, copy)
  // With no seed given, only the file can supply it.
  const model = await train({ seed: undefined, checkpoint: { path: copy } })
  const before = await loadModel(path.replace(/checkpoint$/, 'model'))
  expect((await loadModel(await model.toBytes(), kind)).settings).toEqual(before.settings)
  if (kind === 'topic-stream') expect((await loadTopicStream(path)).documentCount).toBe(7)
})
