import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { benchFolder, dataFolder, run } from '../support/peers.mjs'

export const bbcPath = join(dataFolder, 'data/topics/bbc.jsonl.gz')

export function bbcArticles() {
  const lines = gunzipSync(readFileSync(bbcPath)).toString().trim().split('\n')
  return lines.map((line) => JSON.parse(line))
}

export function trial(name, given = {}) {
  return JSON.parse(
    run(process.execPath, [join(benchFolder, 'input/trial.mjs'), name, JSON.stringify(given)]),
  )
}

/** A path in a folder that goes when the process ends. */
export function scratchFile(name) {
  const folder = mkdtempSync(join(tmpdir(), 'collapsar-bench-'))
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }))
  return join(folder, name)
}
