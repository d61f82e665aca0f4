// Fits and saves that are cut off at random moments. Both suites run these, for more or fewer rounds.

import { once } from 'node:events'
import { existsSync, readFileSync, rmSync } from 'node:fs'
import { setTimeout } from 'node:timers/promises'
import { Worker } from 'node:worker_threads'
import { createCorpus, fitLda, loadModel } from 'collapsar'
import { expect, test } from 'vitest'
import { readStoredFile } from '../../dist/store/files.js'
import { unevenDocuments } from './corpora.js'
import { folderWith } from './files.js'
import { caseNamed } from './kinds.js'
import { script, until } from './processes.js'
import { savedDigest } from './saved.js'
import { seededUniform } from './statistics.js'

const KINDS_URL = JSON.stringify(new URL('./kinds.js', import.meta.url))

/** Samplers of every family, with warm-ups that take some tenths of a second. */
const WARMUPS = {
  lda: 2000,
  'poisson-ar': 2000,
  automaton: 20_000,
  hdp: 1000,
  'mixed-model': 1000,
  'supervised-lda': 2000,
  'change-points': 2000,
  'sparse-topics': 1000,
  'sequence-memoizer': 2000,
  'vector-topics.collapsed': 2000,
}
const nameFor = (round) => Object.keys(WARMUPS)[round % Object.keys(WARMUPS).length]

async function killSoon(running, milliseconds) {
  await setTimeout(milliseconds)
  running.child.kill('SIGKILL')
  const { signal, stderr } = await running
  expect(stderr).toBe('')
  return signal === 'SIGKILL'
}

export function testKills(rounds) {
  test(`${rounds} killed fits resume to the answer of an unbroken one`, async () => {
    const uniform = seededUniform(1)
    const path = folderWith()('fit.checkpoint')
    let kills = 0
    for (let round = 0; kills < rounds; round++) {
      expect(round, 'the fits end before they are killed').toBeLessThan(2 * rounds)
      const name = nameFor(round)
      const options = { warmup: WARMUPS[name], seed: round }
      rmSync(path, { force: true })
      const running = script(`
        import { caseNamed } from ${KINDS_URL}
        await caseNamed('${name}').train(${JSON.stringify({ ...options, checkpoint: { path, everySeconds: 0 } })})`)
      await until(() => existsSync(path) || running.child.exitCode !== null)
      if (await killSoon(running, 150 * uniform())) kills++
      expect((await readStoredFile(path)).role).toBe('checkpoint')
      const { train } = caseNamed(name)
      const resumed = await train({ ...options, checkpoint: { path } })
      expect(await savedDigest(resumed), name).toEqual(await savedDigest(await train(options)))
    }
  })

  test(`${rounds} killed saves leave the old file or the new one`, async () => {
    const uniform = seededUniform(2)
    const corpus = await createCorpus(unevenDocuments({ count: 2000, words: 5000 }))
    const files = []
    for (const topics of [100, 150])
      files.push(await (await fitLda(corpus, { topics, seed: 1, warmup: 1, draws: 1 })).toBytes())
    const at = folderWith({ first: files[0], second: files[1], saved: files[0] })
    for (let round = 0; round < rounds; round++) {
      const running = script(`
        import { loadModel } from 'collapsar'
        const paths = ${JSON.stringify(['first', 'second', 'saved'].map(at))}
        const models = [await loadModel(paths[0]), await loadModel(paths[1])]
        console.log('saving')
        for (let turn = 1; ; turn++) await models[turn % 2].save(paths[2])`)
      await once(running.child.stdout, 'data')
      expect(await killSoon(running, 60 * uniform())).toBe(true)
      const left = readFileSync(at('saved'))
      expect(files.some((file) => left.equals(file))).toBe(true)
      expect([100, 150]).toContain((await loadModel(at('saved'))).topicCount)
    }
  })
}

/** Code that calls `act` in the middle of an endless fit, while two threads are in the kernels. */
function endlessFit(round, act) {
  const options = `{ warmup: 1e6, threads: 2, onProgress: ({ done }) => done > 0 && ${act} }`
  return `
    const { caseNamed, DATA } = await import(${KINDS_URL})
    const { train, data } = caseNamed('${nameFor(round)}')
    const isText = data === 'documents'
    await train(${options}, isText ? Array(200).fill(DATA[data]).flat() : DATA[data])`
}

const executionFor = (round) => ({ COLLAPSAR_EXECUTION: round % 3 === 2 ? 'inline' : 'worker' })

export function testExits(rounds) {
  test(`${rounds} exits in mid-fit are clean`, async () => {
    const uniform = seededUniform(3)
    for (let round = 0; round < rounds; round++) {
      const code = endlessFit(round, `setTimeout(() => process.exit(7), ${50 * uniform()})`)
      const ended = await script(code, { env: executionFor(round) })
      expect(ended, nameFor(round)).toMatchObject({ status: 7, stderr: '' })
    }
  })

  test(`${rounds} workers are terminated in mid-fit, and the library still works`, async () => {
    const uniform = seededUniform(4)
    for (let round = 0; round < rounds; round++) {
      const fitting = endlessFit(round, `require('node:worker_threads').parentPort.postMessage(1)`)
      const env = { ...process.env, ...executionFor(round) }
      const worker = new Worker(`(async () => { ${fitting} })()`, { eval: true, env, execArgv: [] })
      await once(worker, 'message')
      await setTimeout(50 * uniform())
      expect(await worker.terminate(), nameFor(round)).toBe(1)
    }
    expect((await caseNamed('lda').train()).topicCount).toBe(3)
  })
}
