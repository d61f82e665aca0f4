import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fitLda, loadModel, readCorpus } from 'collapsar'
import { expect, test } from 'vitest'
import { folderWith, root } from '../support/files.js'
import { emptyProject, NPM_INSTALL } from '../support/installs.js'
import { buildMpiAddon, MPI_ENVIRONMENT, mpirun, requireMpi } from '../support/mpi.js'
import { command, succeed } from '../support/processes.js'

const guide = readFileSync(join(root, 'docs/shards.md'), 'utf8')
const blockOf = (language) => guide.split(`\`\`\`${language}\n`)[1].split('\n```')[0]

test("the guide's commands build the addon in an installed package, and run on it", async (context) => {
  requireMpi(context)
  const at = emptyProject()
  const packed = await succeed('npm', ['pack', '--json', '--pack-destination', at()])
  await succeed('npm', [...NPM_INSTALL, `./${JSON.parse(packed)[0].filename}`], { cwd: at() })
  cpSync(join(root, 'test/fixtures/docs/news.csv'), at('news.csv'))
  writeFileSync(at('fit.mjs'), blockOf('mjs'))
  const corpus = await readCorpus(at('news.csv'), { text: 'body' })
  const expected = await fitLda(corpus, { topics: 3, seed: 1 })

  const [build, ...fits] = blockOf('console').split('\n')
  await succeed('sh', ['-c', build], { cwd: at() })
  expect(fits).toHaveLength(2)
  for (const line of fits) {
    await succeed('sh', ['-c', line], { cwd: at(), env: MPI_ENVIRONMENT })
    expect((await loadModel(at('news.collapsar'))).topicWords(0)).toEqual(expected.topicWords(0))
    rmSync(at('news.collapsar'))
  }
})

test("the command prints one rank's bad input once", async (context) => {
  await buildMpiAddon(context)
  const at = folderWith({
    'a.jsonl': '{"text": "one good line"}\n',
    'b.jsonl': '{"text": "a"}\n{"text": \n',
  })
  const args = [command, 'topics', 'a.jsonl', 'b.jsonl', '--mpi']
  const { status, stderr } = await mpirun(2, args, { cwd: at() })
  expect(status).toBe(2)
  expect(stderr.match(/error: Rank 1: .*b.jsonl.*line 2/g)).toHaveLength(1)
})
