// The build, and copies of it with one bug planted, to show that a test can fail.

import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { folderWith, root } from './files.js'

/** Gives the exports of these modules of dist/, with `bug` planted if there is one. */
export async function modulesOf(names, bug) {
  let folder = root
  if (bug) {
    folder = folderWith({ 'package.json': '{ "type": "module" }' })()
    cpSync(join(root, 'dist'), join(folder, 'dist'), {
      recursive: true,
      filter: (path) => !path.endsWith('.ts'),
    })
    symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction')
    const path = join(folder, 'dist', bug.file)
    const source = readFileSync(path, 'utf8')
    if (!source.includes(bug.right)) throw new Error(`${bug.file} no longer has: ${bug.right}`)
    writeFileSync(path, source.replace(bug.right, bug.wrong))
  }
  const loaded = names.map((name) => import(pathToFileURL(join(folder, 'dist', name)).href))
  return Object.assign({}, ...(await Promise.all(loaded)))
}
