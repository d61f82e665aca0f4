// The memoizer on four texts: its code length against two compressors, and its held-out loss against
// a Kneser–Ney 5-gram. Neither model learns from what is held out. All figures are bits a byte.

import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fitSequenceMemoizer } from 'collapsar'
import { dataFolder } from '../support/peers.mjs'
import { mean, printHeader, printRow } from '../support/tables.mjs'
import { kneserNeyLoss } from './kneser-ney.mjs'

const BLOCK = 1000

const texts = ['alice29.txt', 'bib', 'book1', 'paper1'].map((name) => ({
  name,
  bytes: readFileSync(join(dataFolder, 'data/sequences/text', name)),
}))

printHeader('Text', 'Bytes', 'One pass', 'bzip2 -9', 'xz -9')
for (const { name, bytes } of texts) {
  const packed = (program) => 8 * execFileSync(program, ['-9'], { input: bytes }).length
  const { codeLength } = await fitSequenceMemoizer(bytes, { method: 'one-pass', seed: 1 })
  const rates = [codeLength, packed('bzip2'), packed('xz')].map((bits) => bits / bytes.length)
  printRow(name, bytes.length.toLocaleString('en-US'), ...rates.map((rate) => rate.toFixed(3)))
}

const SPLITS = {
  'Every tenth block': (at) => Math.floor(at / BLOCK) % 10 === 9,
  'The last tenth': (at, length) => at >= 0.9 * length,
}

console.log()
printHeader('Held out', 'Text', 'Gibbs', 'One pass', 'Kneser–Ney')
for (const [split, isHeldOut] of Object.entries(SPLITS)) {
  for (const { name, bytes } of texts) {
    const [training, heldOut] = [false, true].map((wanted) =>
      Buffer.from(bytes.filter((_, at) => isHeldOut(at, bytes.length) === wanted)),
    )
    const losses = []
    for (const method of ['collapsed', 'one-pass']) {
      const model = await fitSequenceMemoizer(training, { method, seed: 1 })
      losses.push(mean(model.surprise(heldOut, { end: false })))
    }
    losses.push(kneserNeyLoss(training, heldOut, 5))
    printRow(split, name, ...losses.map((loss) => loss.toFixed(3)))
  }
}
