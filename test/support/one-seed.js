// Fits that have to give one answer, and a test that kills them.

import { existsSync } from 'node:fs'
import { createCorpus, fitLda } from 'collapsar'
import { expect, test } from 'vitest'
import { readStoredFile } from '../../dist/store/files.js'
import { drawsOf, unevenDocuments } from './corpora.js'
import { folderWith } from './files.js'
import { script, until } from './processes.js'

export const documents = unevenDocuments({ count: 300 })
export const corpus = await createCorpus(documents)

export const CASES = [
  ...[1, 7, 32, 53, 600].map((topics) => [topics, 'dense']),
  ...[1, 53, 600].flatMap((topics) => [
    [topics, 'sparse'],
    [topics, 'light'],
  ]),
]

export const optionsFor = (topics, kernel) => ({ topics, kernel, seed: 11, warmup: 20, draws: 6 })

export function testKills(topics, kernel) {
  const options = optionsFor(topics, kernel)
  test.each([
    ['warmup', { warmup: topics === 600 ? 200 : 1100 }, 3],
    ['sampling', { draws: topics === 600 ? 200 : 1100 }, 23],
  ])('after a kill in the %s and a resume', async (phase, longer, killAfter) => {
    const at = folderWith({ 'documents.json': JSON.stringify(documents) })
    const long = { ...options, ...longer }
    const path = at('fit.checkpoint')
    const killed = script(`
      import { readFileSync } from 'node:fs'
      import { createCorpus, fitLda } from 'collapsar'
      const documents = JSON.parse(readFileSync(${JSON.stringify(at('documents.json'))}))
      await fitLda(await createCorpus(documents), ${JSON.stringify({ ...long, checkpoint: { path, everySeconds: 0 }, backend: 'typescript' })})`)
    const savedSweeps = async () => (await readStoredFile(path)).content.chains[0].sweep
    await until(async () => existsSync(path) && (await savedSweeps()) >= killAfter)
    killed.child.kill('SIGKILL')
    expect((await killed).signal).toBe('SIGKILL')

    const done = (await savedSweeps()) - (phase === 'sampling' ? long.warmup : 0)
    const seen = []
    const onProgress = (progress) => seen.push(progress)
    const resumed = await fitLda(corpus, { ...long, checkpoint: { path }, onProgress })
    expect(seen[0]).toMatchObject({ phase, done })
    expect(drawsOf(resumed)).toEqual(drawsOf(await fitLda(corpus, long)))
  })
}
