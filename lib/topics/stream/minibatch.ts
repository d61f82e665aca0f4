// One minibatch, with its words numbered afresh so that their rows lie together.

import { allocate } from '../../data/memory.js'
import type { Documents } from '../../kernels/topic-arrays.js'

export interface Minibatch {
  documents: Documents
  /** Each of the batch's words, as a word of the stream. */
  words: Uint32Array
  /** Word i has the tokens positions[starts[i]] up to positions[starts[i + 1]]. */
  starts: Uint32Array
  positions: Uint32Array
}

/** `numbers` is scratch: a zero for each word of the stream. */
export function minibatchOf({ starts, tokens: given }: Documents, numbers: Uint32Array): Minibatch {
  const tokens = allocate(Uint32Array, given.length)
  const words: number[] = []
  const sizes: number[] = []
  for (let token = 0; token < given.length; token++) {
    if (numbers[given[token]] === 0) {
      numbers[given[token]] = words.push(given[token])
      sizes.push(0)
    }
    tokens[token] = numbers[given[token]] - 1
    sizes[tokens[token]]++
  }
  for (const word of words) numbers[word] = 0
  const wordStarts = new Uint32Array(sizes.length + 1)
  for (let word = 0; word < sizes.length; word++)
    wordStarts[word + 1] = wordStarts[word] + sizes[word]
  const free = wordStarts.slice()
  const positions = allocate(Uint32Array, tokens.length)
  for (let token = 0; token < tokens.length; token++) positions[free[tokens[token]]++] = token
  return {
    documents: { starts, tokens },
    words: new Uint32Array(words),
    starts: wordStarts,
    positions,
  }
}
