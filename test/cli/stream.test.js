// `collapsar topics --stream`, and the example server.

import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { createTopicStream, loadModel, loadTopicStream } from 'collapsar'
import { expect, onTestFinished, test } from 'vitest'
import { themedTexts } from '../support/corpora.js'
import { folderWith, root } from '../support/files.js'
import { collapsar, command } from '../support/processes.js'

const texts = themedTexts(90)
const asLines = (some) => some.map((text) => `${JSON.stringify({ text })}\n`).join('')
const STREAM = ['topics', '--stream', '--topics', 3, '--seed', 1, '--batch-size', 10, '--json']

/** A program whose input stays open. */
function serve(args, cwd) {
  const child = spawn(process.execPath, args.map(String), { cwd })
  onTestFinished(() => void child.kill('SIGKILL'))
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]()
  return { child, ended: once(child, 'exit'), nextLine: async () => (await lines.next()).value }
}

test('it shows topics while the input is open, saves on Ctrl-C, and goes on from there', async () => {
  const at = folderWith()
  const args = [...STREAM, '--snapshot-every', 30, '--checkpoint', 'stream', '--out', 'model']
  const { child, ended, nextLine } = serve([command, ...args], at())
  for (const from of [0, 30]) {
    child.stdin.write(asLines(texts.slice(from, from + 30)))
    expect(JSON.parse(await nextLine()).documentCount).toBe(from + 30)
  }
  child.kill('SIGINT')
  expect(await ended).toEqual([130, null])

  const { status, stdout } = await collapsar(args, { cwd: at(), input: asLines(texts.slice(60)) })
  const stream = await createTopicStream({ topics: 3, seed: 1, batchSize: 10 })
  await stream.add(texts)
  const expected = await stream.snapshot()
  expect([status, JSON.parse(stdout).topics[1].words]).toEqual([0, expected.topWords(1)])
  expect((await loadModel(at('model'))).topicWords(2)).toEqual(expected.topicWords(2))
})

test('bad input ends it with its line, and what came before is kept', async () => {
  const at = folderWith()
  const input = `${asLines(texts.slice(0, 20))}{"text": \n`
  const { status, stderr } = await collapsar([...STREAM, '--checkpoint', 'stream'], {
    cwd: at(),
    input,
  })
  expect([status, stderr]).toEqual([2, expect.stringContaining('line 21')])
  expect((await loadTopicStream(at('stream'))).documentCount).toBe(20)
})

test.each([
  [['--stream', '--warmup', 5], '--warmup does not go with --stream'],
  [['news.csv', '--method', 'hdp', '--topics', 5], 'finds the number of topics'],
])('the command refuses %j', async (flags, message) => {
  const { status, stderr } = await collapsar(['topics', ...flags])
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)])
})

test('the example server learns while it answers, and saves itself', async () => {
  const path = folderWith()('stream')
  const { child, ended, nextLine } = serve([join(root, 'examples/topic-server.mjs'), 0, path])
  const [address] = (await nextLine()).match(/http:\/\/127\.0\.0\.1:\d+/)
  const ask = async (route, body) => {
    const method = body === undefined ? 'GET' : 'POST'
    const response = await fetch(address + route, { method, body: JSON.stringify(body) })
    return { status: response.status, body: await response.json() }
  }
  expect((await ask('/topics')).status).toBe(409)
  expect((await ask('/documents', texts)).body).toEqual({ documentCount: 90 })
  expect((await ask('/topics')).body).toHaveLength(10)
  const [added, inferred] = await Promise.all([ask('/documents', ['zebra']), ask('/infer', 'oven')])
  expect([added.body.documentCount, inferred.body.known]).toEqual([91, 1])
  await expect
    .poll(async () => (await ask('/infer', 'zebra')).body.known, { timeout: 60_000, interval: 200 })
    .toBe(1)
  expect(await ask('/documents', ['fine', 7])).toEqual({
    status: 400,
    body: { error: expect.stringContaining('Document 1') },
  })
  child.kill('SIGTERM')
  expect(await ended).toEqual([0, null])
  expect((await loadTopicStream(path)).documentCount).toBe(91)
})
