// Prints how the package runs here, and a hash of the file that each case's fit saves.

import { createHash } from 'node:crypto'
import { runtime } from 'collapsar'
import { CASES } from './kinds.js'

async function main() {
  const files = {}
  for (const { name, train } of CASES) {
    const bytes = await (await train()).toBytes()
    files[name] = createHash('sha256').update(bytes).digest('hex')
  }
  console.log(JSON.stringify({ ...runtime(), files }))
}

// A CommonJS bundle cannot await at its top level.
main()
