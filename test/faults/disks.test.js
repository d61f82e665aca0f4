// A place that cannot be written is found before the fit, and never costs the model.

import { spawnSync } from 'node:child_process'
import { chmodSync, existsSync, readdirSync, utimesSync } from 'node:fs'
import { loadModel } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { themedTexts } from '../support/corpora.js'
import { folderWith } from '../support/files.js'
import { caseNamed } from '../support/kinds.js'
import { command, script, start } from '../support/processes.js'

const KINDS_URL = JSON.stringify(new URL('../support/kinds.js', import.meta.url))

/** Tries a checkpoint and a save in the folder for every kind, and prints the distinct outcomes. */
const attemptsIn = (folder, prepare = '') => `
  import { loadModel } from 'collapsar'
  import { KIND_CASES } from ${KINDS_URL}
  const models = await Promise.all(KIND_CASES.map(({ train }) => train()))
  ${prepare}
  const path = ${JSON.stringify(`${folder}/out`)}
  const outcomes = new Set()
  const note = ({ code, message }) => outcomes.add(code + message.slice(message.lastIndexOf(':')))
  const onProgress = () => outcomes.add('the fit started')
  for (const [at, { train }] of KIND_CASES.entries()) {
    await train({ checkpoint: { path }, onProgress }).then(() => outcomes.add('fitted'), note)
    await models[at].save(path).then(() => outcomes.add('saved'), note)
    await loadModel(await models[at].toBytes())
  }
  console.log([...outcomes].join('\\n'))`

test.skipIf(process.platform === 'win32')('a read-only folder', async () => {
  const folder = folderWith()()
  chmodSync(folder, 0o555)
  // Permissions do not bind root.
  const { stdout, stderr } = await script(
    attemptsIn(folder, 'if (process.getuid() === 0) process.setuid(65534)'),
  )
  expect(stdout + stderr).toBe('file-error: permission is denied.\n')
})

const UNSHARE = ['--map-root-user', '--mount']
const canMount = spawnSync('unshare', [...UNSHARE, 'true']).status === 0

describe.skipIf(!canMount)('a full disk (needs unshare)', () => {
  /** Runs Node where `folder` is a disk of 64 kB, with only so many free. */
  function onSmallDisk(folder, freeKilobytes, args, options) {
    const prepare = `mount -t tmpfs -o size=64k tmpfs "$0" && head -c ${64 - freeKilobytes}k /dev/zero > "$0/filler"`
    const shell = ['sh', '-c', `${prepare} && exec "$@"`, folder]
    return start('unshare', [...UNSHARE, ...shell, process.execPath, ...args], options)
  }

  test('is found before the fit', async () => {
    const folder = folderWith()()
    const { stdout, stderr } = await onSmallDisk(folder, 0, [
      '--input-type=module',
      '-e',
      attemptsIn(folder),
    ])
    expect(stdout + stderr).toBe('file-error: the disk is full.\n')
  })

  test('that fills during the fit leaves the model in the temporary folder', async () => {
    const [disk, at] = [folderWith(), folderWith({ 'texts.txt': themedTexts(200).join('\n') })]
    const outputs = ['--out', disk('model'), '--checkpoint', disk('checkpoint')]
    const args = [command, 'topics', at('texts.txt'), '--topics', 3, ...outputs]
    const { status, stderr } = await onSmallDisk(disk(), 4, args, { env: { TMPDIR: at() } })
    expect(status).toBe(2)
    expect(stderr).toMatch(/warning: Cannot write .*checkpoint: the disk is full/)
    const [, rescued] = /the disk is full\. The model was saved as (.*) instead/.exec(stderr)
    expect((await loadModel(rescued)).documentCount).toBe(200)
  })
})

test('a draft that a killed process left is removed once it is old, and nothing else is', async () => {
  const [old, recent] = ['.collapsar-0123456789ab.tmp', '.collapsar-ba9876543210.tmp']
  const at = folderWith({ [old]: '', [recent]: '', 'notes.tmp': '' })
  for (const name of [old, 'notes.tmp']) utimesSync(at(name), 0, 0)
  await caseNamed('lda').train({ checkpoint: { path: at('fit') } })
  expect(existsSync(at(old))).toBe(false)
  expect(readdirSync(at()).sort()).toEqual([recent, 'fit', 'notes.tmp'])
})
