import { existsSync, readFileSync } from 'node:fs'
import { createCorpus, fitLda } from 'collapsar'
import { expect, test } from 'vitest'
import { themedTexts } from '../support/corpora.js'
import { folderWith } from '../support/files.js'
import { collapsar, command, start, until } from '../support/processes.js'

const texts = themedTexts()
const csv = `id,body\n${texts.map((text, at) => `d${at},${text}`).join('\n')}\n`
const TOPICS = ['topics', 'news.csv', '--text', 'body', '--topics', 3, '--seed', 1]
const model = await fitLda(await createCorpus(texts), { topics: 3, seed: 1 })

const workplace = (files) => ({ cwd: folderWith({ 'news.csv': csv, ...files })() })

test("topics, info and infer give the library's numbers", async () => {
  const place = workplace()
  const fitted = await collapsar([...TOPICS, '--json', '--out', 'news.collapsar'], place)
  expect(fitted).toMatchObject({ status: 0, stderr: '' })
  expect(JSON.parse(fitted.stdout).topics[2].words).toEqual(model.topWords(2))
  expect((await collapsar(['info', 'news.collapsar', '--json'], place)).stdout).toBe(fitted.stdout)

  const inferred = await collapsar(['infer', 'news.collapsar', '--json'], {
    ...place,
    input: 'oven zebra\n',
  })
  const topics = [...model.infer('oven zebra').topics]
  expect(JSON.parse(inferred.stdout)).toEqual([{ id: 0, topics, known: 1, unknown: 1 }])
})

test('the plain output is a table of topics', async () => {
  const { stdout } = await collapsar(TOPICS, workplace())
  expect(stdout).toMatch(/^3 topics in 60 documents, 1,800 tokens, 18 words \(lda, seed 1\)/)
  expect(stdout.match(/^ +\d +\d\d\.\d% {2}\w+/gm)).toHaveLength(3)
})

test('info without a file describes the runtime', async () => {
  expect(JSON.parse((await collapsar(['info', '--json'])).stdout)).toMatchObject({
    backend: 'native',
  })
})

test.each(['topics', 'infer', 'info'])('%s has help', async (name) => {
  const help = await collapsar([name, '--help'])
  expect(help).toMatchObject({ status: 0, stdout: expect.stringContaining('--json') })
})

test("users' words cannot steer the terminal", async () => {
  const place = workplace({ 'odd.jsonl': '{"tokens":["\\u001b[2Jwipe","plain"]}\n' })
  const { stdout } = await collapsar(['topics', 'odd.jsonl'], place)
  expect(stdout).toContain('\\u001b[2Jwipe')
  expect(stdout).not.toContain('\u001b')
})

test.each([
  [[...TOPICS, '--topics', 0], '"topics" must be'],
  [[...TOPICS, '--topcs', 3], 'Did you mean --topics?'],
  [[...TOPICS, '--out', 'news.csv'], 'would overwrite'],
  [[...TOPICS, '--draws', 1e9, '--out', 'missing/a'], 'does not exist'],
  [['topics', 'empty.jsonl'], 'no documents'],
  [['topics', 'bad.jsonl'], 'bad.jsonl, line 2'],
  [['info', 'news.csv'], 'not a Collapsar file'],
])('%j exits with 2', async (args, message) => {
  const place = workplace({ 'empty.jsonl': '', 'bad.jsonl': '{"text":"fine"}\n{' })
  expect(await collapsar(args, place)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  })
})

test.skipIf(process.platform === 'win32')(
  'Ctrl-C keeps the checkpoint, and the command resumes',
  async () => {
    const place = workplace()
    const args = [...TOPICS, '--draws', 20_000, '--json']
    const saving = [...args, '--checkpoint', 'fit']
    const running = collapsar(
      [...saving, '--checkpoint-every-seconds', 0, '--backend', 'typescript'],
      place,
    )
    await until(() => existsSync(`${place.cwd}/fit`))
    running.child.kill('SIGINT')
    expect(await running).toMatchObject({
      status: 130,
      stderr: expect.stringContaining('resume from fit'),
    })
    const [resumed, unbroken] = await Promise.all([
      collapsar(saving, place),
      collapsar(args, place),
    ])
    expect(JSON.parse(resumed.stdout)).toEqual(JSON.parse(unbroken.stdout))
  },
)

test.skipIf(!existsSync('/usr/bin/script') || process.platform !== 'linux')(
  'a terminal gets a progress bar',
  async () => {
    const place = workplace()
    const line = [process.execPath, command, ...TOPICS].map((word) => `'${word}'`).join(' ')
    await start('script', ['--quiet', '--command', line, 'screen'], place)
    expect(readFileSync(`${place.cwd}/screen`, 'utf8')).toMatch(/warmup +[█░]{30} \d+\/\d+/)
  },
)
