// These try the last commit, not the working tree.

import { availableParallelism } from 'node:os'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { folderWith, root } from '../support/files.js'
import { emptyProject, expectWorkingInstall, NPM_INSTALL } from '../support/installs.js'
import { succeed } from '../support/processes.js'

test('npm start in a fresh clone prints topics from the native kernel', async () => {
  const clone = folderWith()('clone')
  await succeed('git', ['clone', '--quiet', root, clone])
  const printed = await succeed('npm', ['start'], { cwd: clone })
  expect(printed).toMatch(/%.*\b(tax|taxes|budget)\b/)
  expect(printed).toMatch(
    new RegExp(`native backend \\(\\w+, ${availableParallelism()} threads\\)`),
  )
})

test('a git URL installs', async () => {
  const at = emptyProject()
  await succeed('npm', [...NPM_INSTALL, `git+${pathToFileURL(root)}`], { cwd: at() })
  await expectWorkingInstall(at)
})
