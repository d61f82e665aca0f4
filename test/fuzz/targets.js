// What is fuzzed. Each target prepares itself, and gives a function that tries one random input.

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { inspect } from 'node:util'
import { loadModel, loadTopicStream, readDocuments, readTable, readVectorCorpus } from 'collapsar'
import { dateFromNumber, parseWrittenDate } from '../../dist/input/dates.js'
import { bindKernels, chooseBackend } from '../../dist/kernels/backend.js'
import { twins } from '../../dist/kernels/contract.js'
import { mapArrays } from '../../dist/store/content.js'
import { storedFileFromBytes, storedFileToBytes } from '../../dist/store/files.js'
import { CASES, DATA } from '../support/kinds.js'
import { recordJobs, withArrays } from '../support/recorded-jobs.js'
import { npyFile } from '../support/vectors.js'
import { mutateBytes, mutateTree } from './mutations.js'

async function savedFiles(ending) {
  const files = []
  for (const each of CASES) {
    let bytes
    try {
      bytes = readFileSync(new URL(`../fixtures/saved/1/${each.name}${ending}`, import.meta.url))
    } catch {
      continue
    }
    files.push({ ...each, bytes, file: await storedFileFromBytes(each.name, bytes) })
  }
  return files
}

/** The file with other content, and a checksum to match. */
function forge({ file }, random) {
  const content = mapArrays(file.content, (array) => array.slice())
  mutateTree(content, random)
  return storedFileToBytes({ ...file, content })
}

const mutating = (samples, read) => () => (random) =>
  read(mutateBytes(random.pick(samples), random), random)

const bagsIn = (format) => async (bytes) => {
  let documents = 0
  // A file may rightly stand for any number of empty documents.
  for await (const _ of readDocuments(bytes, { format })) if (++documents > 100) break
}

const DATES = [
  '2020-01-31',
  '31/01/2020 23:59:59.5',
  '1/2/20 1:05 pm',
  'Tue, 3 March 2020 10:00 GMT+01:00',
  '2020-02-29T00:00Z',
  'Sept. 5, 1999',
  '2021-Q3',
  'Jan-20',
  '20200131',
]

function checkDate(bytes, { pick }) {
  const text = bytes.toString()
  for (const time of [
    parseWrittenDate(text, pick(['dmy', 'mdy', 'ymd', undefined])),
    dateFromNumber(Number(text)),
  ]) {
    if (time !== undefined && Number.isNaN(new Date(time).getTime()))
      throw new Error(`${JSON.stringify(text)} gave the time ${time}`)
  }
}

const TABLES = [
  'day,sales,note\n2020-01-01,"1,200.5",fine\n2020-01-02,900,"a ""quoted""\nline"\n',
  '\ufeffsep=;\r\nTitle\r\n\r\nTag;Preis\r\n01.02.2020;1.234,50 €\r\n13.02.2020;-3,5 €\r\n',
  'when\tshare\ttext\n1/2/20 1:05 pm\t5%\t"open\n12/31/20 11:00 am\tNA\tshut\n',
  '|a|b\n0|true|(5)\n1|false|7\n',
]

const ARRAYS = [
  npyFile(Float32Array.of(1, 2, 3, 4, 5, 6), { descr: '<f4', shape: [3, 2] }),
  npyFile(new Int16Array(12).fill(3), {
    descr: '>i2',
    shape: [2, 3, 2],
    order: 'True',
    version: 2,
  }),
  npyFile(new Uint16Array(4).fill(15360), { descr: '<f2', shape: [2, 2], version: 3 }),
].map((file) => {
  // The padding would take most of the changes.
  const [start, trimmed] = [file.indexOf('{'), file.indexOf('}') + 1]
  const short = Buffer.concat([
    file.subarray(0, trimmed),
    file.subarray(file.indexOf('\n', trimmed)),
  ])
  short.writeUInt16LE(trimmed + 1 - start, 8)
  return short
})

/** Only ranks pack their counts, so no fit here makes this call. */
const packingJob = () => ({
  cells: {
    cellStarts: Uint32Array.of(0, 3, 5),
    lengths: Uint32Array.of(2, 1),
    topics: Uint16Array.of(0, 2, 0, 2, 0),
    counts: Uint32Array.of(4, 1, 0, 1, 0),
  },
  topicCount: 3,
  offsets: new Uint32Array(2),
  packed: new Uint32Array(5),
  unpacks: false,
})

export const TARGETS = {
  async 'model bytes'() {
    return mutating(
      (await savedFiles('.model')).map(({ bytes }) => bytes),
      (bytes) => loadModel(bytes),
    )()
  },

  async 'model content'() {
    const files = [...(await savedFiles('.model')), ...(await savedFiles('.small'))]
    return async (random) => {
      const each = random.pick(files)
      process.env.COLLAPSAR_BACKEND = random.pick(['native', 'typescript'])
      const model = await loadModel(await forge(each, random))
      inspect(model)
      await model.toBytes()
      await each.answers(model)
    }
  },

  async 'checkpoint content'() {
    const files = await savedFiles('.checkpoint')
    const folder = mkdtempSync(join(tmpdir(), 'collapsar-'))
    process.on('exit', () => rmSync(folder, { recursive: true }))
    return async (random) => {
      const each = random.pick(files)
      const bytes = await forge(each, random)
      const backend = random.pick(['native', 'typescript'])
      // A file may rightly ask for a very long fit.
      const signal = AbortSignal.timeout(200)
      try {
        if (each.kind === 'topic-stream') {
          const stream = await loadTopicStream(bytes, { backend })
          await stream.add(DATA.documents.slice(0, 6), { signal })
          await stream.snapshot()
        } else {
          writeFileSync(join(folder, 'fit'), bytes)
          await each.train({ checkpoint: { path: join(folder, 'fit') }, backend, signal })
        }
      } catch (error) {
        if (error !== signal.reason) throw error
      }
    }
  },

  uci: mutating(['3\n5\n4\n1 1 2\n1 3 1\n2 5 1\n3 2 7\n', '2\r\n2\r\n1\r\n2 2 1.0'], bagsIn('uci')),
  'lda-c': mutating(['2 0:1 4:2\n0\n1 3:7\n', '3 1:1 2:2 10:3'], bagsIn('lda-c')),
  npy: mutating(ARRAYS, (bytes) => readVectorCorpus(bytes)),
  dialects: mutating(TABLES, async (bytes) => (await readTable(bytes)).rows()),
  dates: mutating(DATES, checkDate),

  async binding() {
    const calls = await recordJobs(async () => {
      for (const { train, answers } of CASES) await answers(await train())
      const model = await CASES[0].train({ topics: 40, kernel: 'sparse' })
      for (const method of ['bound', 'left-to-right'])
        await model.perplexity(DATA.documents, { method })
      const [input, output] = [Float64Array.of(1, 2), new Float64Array(2)]
      twins.numerics({ function: 0, width: 2, input, output, key: new Uint32Array(5) }, 0, 1)
      twins.packCounts(packingJob(), 0, 2)
    })
    const missed = Object.keys(twins).filter((name) => !calls.has(name))
    if (missed.length > 0) throw new Error(`No case calls ${missed.join(', ')}`)
    const sets = [{ backend: 'native', simd: 'baseline' }, chooseBackend('native')]
    const bound = sets.map((set, at) => bindKernels(set, () => 1 + at))
    const names = [...calls.keys()]
    return (random) => {
      const name = random.pick(names)
      const [job, from, to] = calls.get(name)
      const call = { job: withArrays(job, (array) => array.slice()), from, to }
      mutateTree(call, random, [
        NaN,
        Infinity,
        1n,
        Symbol.iterator,
        new DataView(new ArrayBuffer(8)),
      ])
      // This kernel's range counts sweeps, so a vast one is a fair request for a long wait.
      if (name === 'subsetSweep' && typeof call.to === 'number' && call.to < 2 ** 32)
        call.to = Math.min(call.to, 100)
      random.pick(bound)[name](call.job, call.from, call.to)
    }
  },
}
