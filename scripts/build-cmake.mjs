// The development build: `npm run build:cmake -- [--out FOLDER] [--sanitize LIST]`.
// CXX picks the compiler. Set COLLAPSAR_ADDON to the printed path to load the result.

import { availableParallelism } from 'node:os'
import { resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { root, runTool } from './commands.mjs'

const { values } = parseArgs({
  options: {
    out: { type: 'string', default: 'build-cmake' },
    sanitize: { type: 'string', default: '' },
  },
})
const out = resolve(root, values.out)
const sanitize = values.sanitize ? [`--CDCOLLAPSAR_SANITIZE=${values.sanitize}`] : []
const args = ['build', '--out', out, '--parallel', String(availableParallelism()), ...sanitize]
runTool('cmake-js/bin/cmake-js', args, { quiet: true })
console.log(resolve(out, 'Release/collapsar.node'))
