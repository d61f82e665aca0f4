// `npm run bench -- [NAME...] [--fresh]` runs the named benchmarks, or all of them.
// Each is a file `<family>/<name>.bench.mjs`, and has a process of its own.

import { execFileSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { benchFolder } from './support/peers.mjs'

const SUFFIX = '.bench.mjs'
const flags = process.argv.slice(2).filter((word) => word.startsWith('--'))
const wanted = process.argv.slice(2).filter((word) => !word.startsWith('--'))

const names = readdirSync(benchFolder, { withFileTypes: true })
  .filter((entry) => entry.isDirectory() && !entry.name.startsWith('.'))
  .flatMap(({ name }) => readdirSync(join(benchFolder, name)).map((file) => `${name}/${file}`))
  .filter((path) => path.endsWith(SUFFIX))
  .map((path) => path.slice(0, -SUFFIX.length))

const unknown = wanted.find((word) => !names.some((name) => name.startsWith(word)))
if (unknown !== undefined) {
  console.error(`No benchmark starts with "${unknown}". The choices are ${names.join(', ')}.`)
  process.exit(2)
}

for (const name of names) {
  if (wanted.length > 0 && !wanted.some((word) => name.startsWith(word))) continue
  console.log(`\n## ${name}\n`)
  execFileSync(process.execPath, [join(benchFolder, name + SUFFIX), ...flags], { stdio: 'inherit' })
}
