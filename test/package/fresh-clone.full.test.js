// These try the last commit, not the working tree.

import { existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { delimiter, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { folderWith, root } from '../support/files.js'
import { emptyProject, expectWorkingInstall, NPM_INSTALL } from '../support/installs.js'
import { succeed } from '../support/processes.js'

const OTHER_TOOLS = /^(python|g?make$|cmake|ninja|mpi|orte|chromium|clang|zig)/

/** Runs npm in a new clone, with a path that has Node, a compiler and the system's basics. */
async function inBareClone(command) {
  const at = folderWith()
  mkdirSync(at('bin'))
  for (const folder of process.env.PATH.split(delimiter)) {
    if (!existsSync(folder) || folder.includes('node_modules')) continue
    for (const name of readdirSync(folder)) {
      const isWanted = !OTHER_TOOLS.test(name) && existsSync(join(folder, name))
      if (isWanted && !existsSync(at(`bin/${name}`)))
        symlinkSync(join(folder, name), at(`bin/${name}`))
    }
  }
  await succeed('git', ['clone', '--quiet', root, at('clone')])
  const unset = { CXX: undefined, COLLAPSAR_DATA: undefined, COLLAPSAR_REQUIRE_DATA: undefined }
  const env = { ...unset, PATH: at('bin'), NO_COLOR: '1' }
  return succeed('npm', [command], { cwd: at('clone'), env })
}

test('npm start, alone, prints topics from the native kernel', async () => {
  const printed = await inBareClone('start')
  expect(printed).toMatch(/%.*\b(tax|taxes|budget)\b/)
  expect(printed).toMatch(
    new RegExp(`native backend \\(\\w+, ${availableParallelism()} threads\\)`),
  )
})

test('npm test, alone, passes', async () => {
  expect(await inBareClone('test')).toMatch(/Tests +\d+ passed/)
})

test('a git URL installs', async () => {
  const at = emptyProject()
  await succeed('npm', [...NPM_INSTALL, `git+${pathToFileURL(root)}`], { cwd: at() })
  await expectWorkingInstall(at)
})
