// Saves the models and checkpoints that tests must go on opening. It only ever adds files.

import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { CASES, stoppingMidway } from '../test/support/kinds.js'
import { root } from './commands.mjs'

// Inline, a stop comes at the very next pause, so the checkpoints are of unfinished fits.
process.env.COLLAPSAR_EXECUTION = 'inline'

for (const { name, kind, train, answers } of CASES) {
  const model = await train()
  const bytes = Buffer.from(await model.toBytes())
  const folder = join(root, 'test/fixtures/saved', String(bytes.readUInt32LE(8)))
  const at = (ending) => join(folder, name + ending)
  if (existsSync(at('.model'))) continue
  mkdirSync(folder, { recursive: true })
  writeFileSync(at('.model'), bytes)
  writeFileSync(at('.model.json'), `${JSON.stringify(await answers(model))}\n`)
  if (name === kind) await model.save(at('.small'), { documents: false })
  await train({ checkpoint: { path: at('.checkpoint') }, ...stoppingMidway('stop') }).catch(
    (error) => {
      if (error !== 'stop') throw error
    },
  )
  console.log(`Saved ${name}.`)
}
