// `node fuzzer.mjs TARGET COUNT [FIRST]` tries a run of inputs, each seeded by its own number.
// A worker does the work, so that this thread can hold it to the caps.

import { writeSync } from 'node:fs'
import { isMainThread, Worker, workerData } from 'node:worker_threads'

const MOST_SECONDS = 20
const MOST_BYTES = 1.5e9
const MOST_FAULTS = 20

function watch() {
  const [target, count, first = 0] = process.argv.slice(2)
  const current = new Int32Array(new SharedArrayBuffer(4)).fill(-1)
  const worker = new Worker(new URL(import.meta.url), {
    workerData: { target, count: Number(count), first: Number(first), current },
    env: { ...process.env, COLLAPSAR_EXECUTION: 'inline' },
  })
  let [seen, since] = [-1, performance.now()]
  const giveUp = (problem) => {
    writeSync(2, `Input ${current[0]} of ${target} ${problem}.\n`)
    // An exit would wait for a native call to return.
    process.kill(process.pid, 'SIGKILL')
  }
  const timer = setInterval(() => {
    if (current[0] !== seen || seen < 0) [seen, since] = [current[0], performance.now()]
    if (performance.now() - since > 1000 * MOST_SECONDS) giveUp(`took over ${MOST_SECONDS} s`)
    if (process.memoryUsage.rss() > MOST_BYTES) giveUp(`took over ${MOST_BYTES / 1e9} GB`)
  }, 20)
  worker.on('exit', () => clearInterval(timer))
}

async function work({ target, count, first, current }) {
  const { CollapsarError } = await import('collapsar')
  const { chance } = await import('./mutations.js')
  const attempt = await (await import('./targets.js')).TARGETS[target]()
  const tally = { accepted: 0, refused: 0 }
  const faults = new Map()
  for (let input = first; input < first + count && faults.size < MOST_FAULTS; input++) {
    current[0] = input
    try {
      await attempt(chance(Math.imul(input, 0x9e3779b1)))
      tally.accepted++
    } catch (error) {
      const where = String(error?.stack).split('\n').slice(0, 3).join(' ')
      if (error instanceof CollapsarError) tally.refused++
      else if (!faults.has(where)) faults.set(where, `Input ${input}: ${where}`)
    }
  }
  console.log(JSON.stringify({ ...tally, faults: [...faults.values()] }))
}

if (isMainThread) watch()
else await work(workerData)
