// Calls run_peers.py.

import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { benchFolder, cacheFolder, pythonWith, run } from '../support/peers.mjs'

export function runPeer(name, input) {
  const path = join(cacheFolder, `peer-${process.pid}.json`)
  mkdirSync(cacheFolder, { recursive: true })
  writeFileSync(path, JSON.stringify(input))
  const python = pythonWith('numpy', 'tomotopy==0.14.0', 'scikit-learn')
  const result = JSON.parse(run(python, [join(benchFolder, 'supervised/run_peers.py'), name, path]))
  rmSync(path)
  return result
}
