// A stream's memory as generated documents pass through it. Each method has a process of its own.
// --documents=N sets how many (default: ten million), and --particles=N the filter's (default: 4).

import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { parseArgs, promisify } from 'node:util'
import { createTopicStream } from 'collapsar'
import { seededUniform } from '../../test/support/statistics.js'
import { printHeader, printRow } from '../support/tables.mjs'

const TOPICS = 5
const WORDS_PER_TOPIC = 400
const LENGTH = 5
const DOCUMENTS_PER_CALL = 10_000
const MARKS = [0.1, 0.25, 0.5, 0.75, 1]

const { values: flags } = parseArgs({ strict: false })
const total = Number(flags.documents ?? 1e7)
const METHODS = { 'gibbs-em': {}, 'particle-filter': { particles: Number(flags.particles ?? 4) } }

/** At each mark: the most resident memory since the last one, and the size of the saved stream. */
async function measure(method) {
  const uniform = seededUniform(1)
  const words = Array.from({ length: TOPICS * WORDS_PER_TOPIC }, (_, word) => `w${word}`)
  const nextDocument = () => {
    const first = Math.floor(TOPICS * uniform()) * WORDS_PER_TOPIC
    const tokens = []
    while (tokens.length < LENGTH)
      tokens.push(words[first + Math.floor(WORDS_PER_TOPIC * uniform() * uniform())])
    return tokens
  }
  const options = { method, ...METHODS[method], topics: TOPICS, seed: 1, threads: 1 }
  const stream = await createTopicStream(options)
  const start = performance.now()
  const marks = []
  for (const share of MARKS) {
    let resident = 0
    while (stream.documentCount < share * total) {
      await stream.add(Array.from({ length: DOCUMENTS_PER_CALL }, nextDocument))
      resident = Math.max(resident, process.memoryUsage.rss())
    }
    marks.push({ resident, saved: (await stream.toBytes()).length })
  }
  return { marks, seconds: (performance.now() - start) / 1000 }
}

if (flags.method) {
  console.log(JSON.stringify(await measure(flags.method)))
} else {
  const inProcess = async (method) => {
    const args = [fileURLToPath(import.meta.url), `--method=${method}`, ...process.argv.slice(2)]
    return { method, ...JSON.parse((await promisify(execFile)(process.execPath, args)).stdout) }
  }
  printHeader('Method', ...MARKS.map((share) => (share * total).toLocaleString('en-US')), 'Seconds')
  for (const { method, marks, seconds } of await Promise.all(Object.keys(METHODS).map(inProcess))) {
    const cells = marks.map(
      ({ resident, saved }) => `${(resident / 1e6).toFixed(0)} MB (${(saved / 1e3).toFixed(0)} kB)`,
    )
    printRow(`\`'${method}'\``, ...cells, seconds.toFixed(0))
  }
}
