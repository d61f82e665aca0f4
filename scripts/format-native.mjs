// Formats the C++ with clang-format, or with --check fails where it would.

import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { root, run } from './commands.mjs'

const files = readdirSync(join(root, 'native'), { recursive: true })
  .filter((name) => /\.(h|cpp)$/.test(name))
  .map((name) => join('native', name))
const mode = process.argv.includes('--check') ? ['--dry-run', '--Werror'] : ['-i']
run('clang-format', [...mode, ...files])
