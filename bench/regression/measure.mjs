// CPU time and memory, for us and for JAGS.

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { essBulk } from 'collapsar'
import { run } from '../support/peers.mjs'

/** The CPU seconds of every thread of this process while `work` runs. */
export async function timed(work) {
  const before = process.cpuUsage()
  const result = await work()
  const { user, system } = process.cpuUsage(before)
  return { result, seconds: (user + system) / 1e6 }
}

/** Runs a benchmark's file again with these arguments, and gives the JSON that it prints. */
export function inFreshProcess(...args) {
  return JSON.parse(run(process.execPath, [process.argv[1], '--case', ...args]))
}

/** The arguments of `inFreshProcess`, in the process that it started. */
export const caseArguments = process.argv[2] === '--case' ? process.argv.slice(3) : undefined

export function peakMegabytes() {
  return process.resourceUsage().maxRSS / 1024
}

export function leastEss(chainsOfEach) {
  return Math.min(...chainsOfEach.map((chains) => essBulk(chains)))
}

/** Numbers, vectors, and matrices as arrays of columns, in R's dump format. */
function dump(values) {
  const text = (value) => {
    if (typeof value === 'string') return `"${value}"`
    if (!Array.isArray(value)) return String(value)
    if (!Array.isArray(value[0])) return `c(${value.join(',')})`
    return `structure(c(${value.flat().join(',')}), .Dim=c(${value[0].length},${value.length}))`
  }
  return Object.entries(values)
    .map(([name, value]) => `"${name}" <- ${text(value)}\n`)
    .join('')
}

function readCoda(folder, chains) {
  const lines = (name) =>
    readFileSync(join(folder, name), 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.trim().split(/\s+/))
  const values = Array.from({ length: chains }, (_, chain) =>
    lines(`CODAchain${chain + 1}.txt`).map(([, value]) => Number(value)),
  )
  return Object.fromEntries(
    lines('CODAindex.txt').map(([name, first, last]) => [
      name,
      values.map((chain) => chain.slice(first - 1, Number(last))),
    ]),
  )
}

/** Gives the draws by name, and the CPU seconds of drawing them: compiling and warm-up are left out. */
export function runJags({ model, data, start, monitors, chains, warmup, draws, modules = [] }) {
  const folder = mkdtempSync(join(tmpdir(), 'collapsar-jags-'))
  const each = Array.from({ length: chains }, (_, chain) => chain + 1)
  const secondsFor = (commands) => {
    const script = [
      ...modules.map((name) => `load ${name}`),
      'model in "model.bug"',
      'data in "data.R"',
      `compile, nchains(${chains})`,
      ...each.map((chain) => `parameters in "start${chain}.R", chain(${chain})`),
      'initialize',
      `update ${warmup}`,
      ...commands,
    ]
    writeFileSync(join(folder, 'script'), `${script.join('\n')}\nexit\n`)
    const output = run('sh', ['-c', 'cd "$1" && jags script && times', 'sh', folder], {
      OPENBLAS_NUM_THREADS: '1',
    })
    const spans = [
      ...output
        .trim()
        .split('\n')
        .at(-1)
        .matchAll(/(\d+)m([\d.]+)s/g),
    ]
    return spans.reduce((total, [, minutes, seconds]) => total + 60 * minutes + Number(seconds), 0)
  }
  try {
    writeFileSync(join(folder, 'model.bug'), model)
    writeFileSync(join(folder, 'data.R'), dump(data))
    for (const chain of each) {
      writeFileSync(
        join(folder, `start${chain}.R`),
        dump({ ...start, '.RNG.name': 'base::Mersenne-Twister', '.RNG.seed': chain }),
      )
    }
    const whole = secondsFor([
      ...monitors.map((name) => `monitor ${name}`),
      `update ${draws}`,
      'coda *',
    ])
    return { draws: readCoda(folder, chains), seconds: whole - secondsFor([]) }
  } finally {
    rmSync(folder, { recursive: true })
  }
}

/** Follows one chain's progress, to give the CPU seconds of a sweep after its warm-up. */
export function sweepTimer() {
  const marks = []
  return {
    onProgress({ phase, done }) {
      const { user, system } = process.cpuUsage()
      if (phase === 'sampling') marks.push({ done, seconds: (user + system) / 1e6 })
    },
    secondsPerSweep: () =>
      (marks.at(-1).seconds - marks[0].seconds) / (marks.at(-1).done - marks[0].done),
  }
}
