// One measurement in a process of its own: `node trial.mjs NAME JSON` prints its result as JSON.

import { loadedPackages } from './loaded-packages.mjs'

async function timed(work) {
  const start = performance.now()
  const result = await work()
  return { result, seconds: (performance.now() - start) / 1000 }
}

const TRIALS = {
  async readAndFit({ path, options }) {
    const { fitLda, readCorpus } = await import('collapsar')
    const reading = await timed(() => readCorpus(path, options))
    const fitting = await timed(() => fitLda(reading.result, { seed: 1 }))
    return { read: reading.seconds, fit: fitting.seconds }
  },
  async memory({ path }) {
    const { readCorpus } = await import('collapsar')
    const before = process.memoryUsage.rss()
    const { result, seconds } = await timed(() => readCorpus(path))
    return {
      seconds,
      tokens: result.tokenCount,
      growth: 1024 * process.resourceUsage().maxRSS - before,
    }
  },
  packages: () => loadedPackages(() => import('collapsar')),
  async importing({ names }) {
    return (await timed(() => Promise.all(names.map((name) => import(name))))).seconds
  },
}

const [, , name, given = '{}'] = process.argv
console.log(JSON.stringify(await TRIALS[name](JSON.parse(given))))
