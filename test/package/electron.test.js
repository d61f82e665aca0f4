// The example app's work, laid out as its packaging settings say. Electron itself does not run here:
// a plain folder stands in for the archive, and lacks what cannot be loaded from a real one.

import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { THEMES, themedTexts } from '../support/corpora.js'
import { folderWith, root } from '../support/files.js'
import { succeed } from '../support/processes.js'

const example = join(root, 'examples/electron')

function unpackedPackages() {
  const { asarUnpack } = JSON.parse(readFileSync(join(example, 'package.json'), 'utf8')).build
  return asarUnpack.flatMap((pattern) => /^node_modules\/\{?([^}/]+)/.exec(pattern)[1].split(','))
}

function copyCollapsar(to) {
  for (const name of ['package.json', 'dist', 'prebuilds'])
    cpSync(join(root, name), join(to, name), { recursive: true })
}

test('the addon and the workers load from beside an asar', async () => {
  const at = folderWith()
  const [packed, unpacked] = ['app.asar', 'app.asar.unpacked'].map((name) => at(name))
  copyCollapsar(join(packed, 'vendor/collapsar'))
  copyCollapsar(join(unpacked, 'vendor/collapsar'))
  for (const name of ['prebuilds', 'dist/worker.js'])
    rmSync(join(packed, 'vendor/collapsar', name), { recursive: true })
  symlinkSync(join(root, 'node_modules'), join(packed, 'node_modules'), 'junction')
  mkdirSync(join(unpacked, 'node_modules'))
  for (const name of unpackedPackages().filter((each) => each !== 'collapsar')) {
    const path = `node_modules/${name}`
    cpSync(join(root, path), join(unpacked, path), { recursive: true })
  }

  // Inside the package, its own name leads to it.
  const home = join(packed, 'vendor/collapsar')
  cpSync(join(example, 'topics.mjs'), join(home, 'topics.mjs'))
  const text = JSON.stringify(themedTexts().join('\n'))
  writeFileSync(
    join(home, 'main.mjs'),
    `import { findTopics } from './topics.mjs'
    console.log(JSON.stringify(await findTopics(${text})))`,
  )
  const { topics, ...runtime } = JSON.parse(
    await succeed(process.execPath, [join(home, 'main.mjs')]),
  )
  expect(runtime).toMatchObject({ backend: 'native', execution: 'worker' })
  expect(topics.flat()).toEqual(expect.arrayContaining(THEMES.map(([word]) => word)))
})
