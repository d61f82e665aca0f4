import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { THEMES, themedTexts } from './corpora.js'
import { folderWith } from './files.js'
import { succeed } from './processes.js'

export const NPM_INSTALL = ['install', '--no-audit', '--no-fund', '--prefer-offline']

/** The path of a new tarball in the folder. */
export async function pack(folder, env) {
  const printed = await succeed('npm', ['pack', '--json', '--pack-destination', folder], { env })
  return join(folder, JSON.parse(printed)[0].filename)
}

export function emptyProject() {
  return folderWith({ 'package.json': '{ "private": true }' })
}

/** A script in the project finds the themes on the native backend, by import and by require. */
export async function expectWorkingInstall(at) {
  const body = `
    createCorpus(${JSON.stringify(themedTexts())})
      .then((corpus) => fitLda(corpus, { topics: 3, seed: 1 }))
      .then((model) => {
        const topics = [0, 1, 2].map((topic) => model.topWords(topic, 6).map(({ word }) => word).sort())
        console.log(JSON.stringify({ ...runtime(), topics: topics.sort() }))
      })`
  const names = '{ createCorpus, fitLda, runtime }'
  writeFileSync(at('main.mjs'), `import ${names} from 'collapsar'\n${body}`)
  writeFileSync(at('main.cjs'), `const ${names} = require('collapsar')\n${body}`)
  for (const file of ['main.mjs', 'main.cjs']) {
    expect(JSON.parse(await succeed(process.execPath, [file], { cwd: at() }))).toMatchObject({
      backend: 'native',
      execution: 'worker',
      topics: THEMES.map((words) => words.toSorted()).sort(),
    })
  }
}
