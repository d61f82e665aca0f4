// Two MPI ranks against one, each with one thread. Then what a sweep sends, and where its time goes.
// It needs `npm run build:mpi`. --repeats=N sets the runs of each (default: 3).

import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { fitHdp, fitLda, mpiWorld, readCorpus } from 'collapsar'
import { MpiRanks } from '../../dist/mpi/ranks.js'
import { RangeCutter } from '../../dist/run/ranges.js'
import { MPI_ENVIRONMENT } from '../../test/support/mpi.js'
import { prepared } from '../lda/peers.mjs'
import { run } from '../support/peers.mjs'
import { median, printHeader, printRow, times } from '../support/tables.mjs'

const CORPORA = {
  NIPS: ['nips'],
  Newsgroups: ['newsgroups'],
  'NIPS × 4': new Array(4).fill('nips'),
}
const BRIEF = { warmup: 40, draws: 20 }
const CASES = [
  ['NIPS', 'The default, 100 topics', { topics: 100 }],
  ['Newsgroups', 'The default, 100 topics', { topics: 100 }],
  ['NIPS × 4', 'The default, 100 topics', { topics: 100, ...BRIEF }],
  ['NIPS', 'AD-LDA, 100 topics', { topics: 100, method: 'ad-lda', shards: 2, ...BRIEF }],
  ['NIPS', 'HD-LDA, 20 topics', { topics: 20, method: 'hd-lda', shards: 2, ...BRIEF }],
  ['NIPS', 'AD-HDP', { startTopics: 100, shards: 2, warmup: 30, draws: 10 }],
]
// The steps that ranks divide among them. Every rank repeats the others in full.
const DIVIDED = ['tokens', 'count words']
const REPEATED = ['pack counts', 'unpack counts', 'draw topics', 'add counts']
const PROFILED_SWEEPS = 20

const { values: flags } = parseArgs({ strict: false })

function corpusOf(title, mpi = true) {
  const files = CORPORA[title].map((name) => `${prepared(name).folder}/train.txt`)
  return readCorpus(files, { format: 'lines', tokenizer: (line) => line.split(' '), mpi })
}

/** With `--apart`, each process fits the whole corpus by itself. */
async function timeFit() {
  const [title, , options] = CASES[flags.case]
  const corpus = await corpusOf(title, !flags.apart)
  const fitWith = options.startTopics ? fitHdp : fitLda
  const start = performance.now()
  const { trace } = await fitWith(corpus, { seed: 1, prune: false, ...options })
  return { seconds: (performance.now() - start) / 1000, ...trace.at(-1) }
}

/** Exact sweeps of the default sampler, on this thread so that its steps can be watched. */
async function profile() {
  process.env.COLLAPSAR_EXECUTION = 'inline'
  const [{ sum }, { ranges }] = [MpiRanks.prototype, RangeCutter.prototype]
  let found
  MpiRanks.prototype.sum = function (numbers) {
    if (found) found.sizes.push(numbers.byteLength)
    return sum.call(this, numbers)
  }
  RangeCutter.prototype.ranges = function (step, items, work) {
    return ranges.call(this, step, items, (from, to) => {
      const start = process.cpuUsage()
      work(from, to)
      const { user, system } = process.cpuUsage(start)
      found.nanoseconds[step] = (found.nanoseconds[step] ?? 0) + 1000 * (user + system)
    })
  }
  const rows = []
  for (const title of ['NIPS', 'Newsgroups']) {
    const corpus = await corpusOf(title)
    found = { sizes: [], nanoseconds: {} }
    const options = { topics: 100, warmup: 0, draws: PROFILED_SWEEPS, seed: 1, prune: false }
    await fitLda(corpus, options)
    const perSweep = (steps) =>
      steps.reduce((total, step) => total + found.nanoseconds[step], 0) / PROFILED_SWEEPS
    rows.push([
      title,
      `${(Math.max(...found.sizes) / 1e6).toFixed(2)} MB`,
      (perSweep(DIVIDED) / corpus.tokenCount).toFixed(1),
      (perSweep(REPEATED) / (options.topics * corpus.vocabulary.length)).toFixed(1),
    ])
  }
  return rows
}

function onRanks(count, job, ...rest) {
  const args = ['-n', count, process.execPath, fileURLToPath(import.meta.url), `--job=${job}`]
  const env = { ...MPI_ENVIRONMENT, COLLAPSAR_THREADS: '1' }
  return JSON.parse(run('mpirun', ['--bind-to', 'none', ...args, ...rest], env))
}

/** Two fits that share nothing show what this machine's second core is worth just then. */
function compareRanks() {
  printHeader('Corpus', 'Fit', 'Sweeps', 'One rank', 'Two ranks', 'Ratio', 'Two separate fits')
  for (const [at, [title, name]] of CASES.entries()) {
    const rounds = Array.from({ length: Number(flags.repeats ?? 3) }, () => ({
      two: onRanks(2, 'time', `--case=${at}`),
      one: onRanks(1, 'time', `--case=${at}`),
      apart: onRanks(2, 'time', `--case=${at}`, '--apart'),
    }))
    const [{ one, two }] = rounds
    if (one.logLikelihood !== two.logLikelihood) throw new Error(`${name}: the ranks disagree`)
    const [alone, together, apart] = ['one', 'two', 'apart'].map((side) =>
      median(rounds.map((round) => round[side].seconds)),
    )
    const cells = [alone, together].map((value) => `${value.toFixed(1)} s`)
    printRow(title, name, one.sweep, ...cells, times(alone / together), times((2 * alone) / apart))
  }
}

if (flags.job) {
  const results = await (flags.job === 'time' ? timeFit() : profile())
  if (mpiWorld().rank === 0) console.log(JSON.stringify(results))
} else {
  for (const name of Object.values(CORPORA).flat()) prepared(name)
  if (flags.repeats !== '0') compareRanks()
  console.log()
  printHeader('Corpus', 'Added up each sweep', 'Divided: ns a token', 'Repeated: ns a cell')
  for (const row of onRanks(2, 'profile')) printRow(...row)
}
