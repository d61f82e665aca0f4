// The portable prebuild, which Zig's Clang compiles, against the one that this machine's compiler made.
// Run `npm run build -- --portable` and `npm run build:cmake` first.

import { execFileSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { fitLda, fitSupervisedLda } from 'collapsar'
import { corpusOf } from '../lda/ours.mjs'
import { prepared } from '../lda/peers.mjs'
import { newsgroups } from '../supervised/corpora.mjs'
import { median, printHeader, printRow, times } from '../support/tables.mjs'
import { timed } from '../support/timing.mjs'

const BUILDS = ['build-cmake/Release/collapsar.node', `build-portable/linux-${process.arch}.node`]

async function secondsOfEachFit() {
  const kos = await corpusOf(prepared('kos'))
  const { train } = await newsgroups('alt.atheism', 'talk.religion.misc')
  const short = { seed: 1, warmup: 60, draws: 30 }
  const fits = {
    'The default, 20 topics': () => fitLda(kos, { topics: 20, seed: 1 }),
    'The default, 100 topics': () => fitLda(kos, { topics: 100, ...short }),
    'Collapsed, 20 topics': () => fitLda(kos, { topics: 20, method: 'collapsed', ...short }),
    'Variational, 20 topics': () => fitLda(kos, { topics: 20, method: 'variational', seed: 1 }),
    MedLDA: () => fitSupervisedLda(train, { seed: 1 }),
  }
  await fitLda(kos, { warmup: 2, draws: 1 })
  const seconds = {}
  for (const [name, fitModel] of Object.entries(fits))
    seconds[name] = (await timed(fitModel)).seconds
  return seconds
}

function trial(addon) {
  const env = { ...process.env, COLLAPSAR_ADDON: addon, COLLAPSAR_BACKEND: 'native' }
  const args = [fileURLToPath(import.meta.url), '--trial']
  return JSON.parse(execFileSync(process.execPath, args, { env }))
}

if (process.argv.includes('--trial')) console.log(JSON.stringify(await secondsOfEachFit()))
else {
  const rounds = [1, 2, 3].map(() => BUILDS.map(trial))
  printHeader('Fit', 'Local build', 'Prebuild', "The prebuild's speed")
  for (const name of Object.keys(rounds[0][0])) {
    const [local, portable] = [0, 1].map((build) =>
      median(rounds.map((round) => round[build][name])),
    )
    printRow(name, `${local.toFixed(2)} s`, `${portable.toFixed(2)} s`, times(local / portable))
  }
}
