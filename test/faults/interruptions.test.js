import { once } from 'node:events'
import { Worker } from 'node:worker_threads'
import { expect, test } from 'vitest'
import { testExits, testKills } from '../support/interruptions.js'
import { caseNamed } from '../support/kinds.js'

testKills(3)
testExits(3)

test("the user's own workers fit side by side to the same file, and then end", async () => {
  const code = `
    const { parentPort, workerData } = require('node:worker_threads')
    import(workerData.kinds)
      .then(({ caseNamed }) => caseNamed(workerData.name).train({ backend: 'native' }))
      .then(async (model) => parentPort.postMessage(await model.toBytes()))`
  const kinds = new URL('../support/kinds.js', import.meta.url).href
  const inWorker = async (name) => {
    const worker = new Worker(code, { eval: true, workerData: { kinds, name }, execArgv: [] })
    const [[bytes], [exitCode]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')])
    expect(exitCode).toBe(0)
    expect(Buffer.compare(bytes, await (await caseNamed(name).train()).toBytes())).toBe(0)
  }
  await Promise.all(['lda', 'poisson-ar', 'automaton'].map(inWorker))
})
