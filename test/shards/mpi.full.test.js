import { writeFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { themedTexts } from '../support/corpora.js'
import { emptyProject, NPM_INSTALL } from '../support/installs.js'
import { mpirun, requireMpi } from '../support/mpi.js'
import { succeed } from '../support/processes.js'

test('an installed package builds the MPI addon as the guide says, and runs on two ranks', async (context) => {
  requireMpi(context)
  const at = emptyProject()
  const packed = await succeed('npm', ['pack', '--json', '--pack-destination', at()])
  await succeed('npm', [...NPM_INSTALL, `./${JSON.parse(packed)[0].filename}`], { cwd: at() })
  await succeed('npm', ['run', 'build:mpi', '--prefix', 'node_modules/collapsar'], { cwd: at() })
  writeFileSync(at('texts.txt'), themedTexts().join('\n'))
  const args = ['node_modules/.bin/collapsar', 'topics', 'texts.txt', '--seed', 1]
  const { stdout } = await mpirun(2, [...args, '--mpi'], { cwd: at() })
  expect(stdout).toBe(await succeed(process.execPath, args, { cwd: at() }))
})
