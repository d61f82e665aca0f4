// Spoils each array of a real job in turn. The addon must refuse it, or stay inside its arrays.

import {
  createCorpus,
  createVectorCorpus,
  fitDualTopics,
  fitHdp,
  fitLda,
  fitSparseTopics,
  fitSupervisedLda,
  fitTopicClassifier,
  fitVectorTopics,
} from 'collapsar'
import { describe, expect, test } from 'vitest'
import { unevenDocuments } from '../support/corpora.js'
import { nativeKernels } from '../support/kernels.js'
import { recordJobs, withArrays } from '../support/recorded-jobs.js'
import { themedBags } from '../support/vectors.js'

const documents = unevenDocuments({ count: 6, words: 20, longest: 30 })
const corpus = await createCorpus(documents.map((tokens, at) => ({ tokens, label: `c${at % 3}` })))
const brief = { topics: 3, seed: 1, warmup: 2, draws: 1 }
const iterated = { topics: 3, seed: 1, iterations: 30, tolerance: 0 }

const calls = await recordJobs(async () => {
  for (const how of [{ method: 'blocked' }, { method: 'collapsed' }, { inclusion: 0.5 }]) {
    await fitLda(corpus, { ...brief, ...how })
  }
  const model = await fitLda(corpus, { ...brief, alpha: 'mixture' })
  for (const method of ['bound', 'left-to-right']) await model.perplexity(documents, { method })
  await fitLda(corpus, { ...iterated, method: 'cvb', kernel: 'parallel' })
  await fitLda(corpus, { ...iterated, method: 'variational', warmup: 0 })
  await fitLda(corpus, { ...brief, method: 'hd-lda', shards: 2 })
  await fitHdp(corpus, { seed: 1, warmup: 2, draws: 1, shards: 2 })
  await fitDualTopics(corpus, brief)
  for (const kernel of ['dense', 'light']) await fitSupervisedLda(corpus, { ...brief, kernel })
  await (await fitSupervisedLda(corpus, { ...iterated, method: 'cvb0' })).predictMany(documents)
  await fitLda(corpus, { ...brief, links: { cannot: [corpus.vocabulary.slice(0, 2)] } })
  const sparse = await fitSparseTopics(corpus, {
    ...brief,
    topics: undefined,
    method: 'lida',
    maxTopics: 9,
  })
  await fitTopicClassifier(await sparse.topicFeatures(documents), [0, 1, 0, 1, 0, 1], { folds: 2 })
  await fitVectorTopics(await createVectorCorpus(themedBags({ count: 4, length: 5 })), {
    ...brief,
    method: 'collapsed',
  })
  await fitDualTopics(corpus, { ...iterated, method: 'cvb0' })
})

const GUARD_BYTES = 1 << 16
const POISON = 0x7f

/** Runs a copy of the job in which poison follows every array. It gives nothing if it is refused. */
function runGuarded(name, spoil = (array) => array) {
  const [job, from, to] = calls.get(name)
  const arrays = new Map()
  const guarded = withArrays(job, (original, path) => {
    const array = spoil(original.slice(), path)
    const bytes = new Uint8Array(array.byteLength + GUARD_BYTES).fill(POISON)
    arrays.set(path, new array.constructor(bytes.buffer, 0, array.length))
    arrays.get(path).set(array)
    return arrays.get(path)
  })
  try {
    nativeKernels()[name](guarded, from, to)
  } catch {
    return undefined
  }
  for (const [path, { buffer, byteLength }] of arrays) {
    const isWhole = Buffer.from(buffer, byteLength).equals(Buffer.alloc(GUARD_BYTES, POISON))
    expect(isWhole, `what follows ${path}`).toBe(true)
  }
  return arrays
}

describe.each([
  'blockedTokens',
  'buffetMasks',
  'classifyDocuments',
  'collapsedCells',
  'collapsedTokens',
  'documentBounds',
  'drawGroups',
  'drawUneven',
  'drawWeights',
  'dualCells',
  'dualTokens',
  'factorRows',
  'fillShards',
  'inferMasked',
  'leftToRight',
  'marginSweep',
  'maskedTokens',
  'mixtureTokens',
  'polyaColumns',
  'seatTokens',
  'seatVectors',
  'shardTokens',
  'sumCells',
  'supervisedLight',
  'supervisedTokens',
  'treeTokens',
  'weighRows',
  'weighVectors',
])('%s', (name) => {
  const at = (target, change) => (array, path) => (path === target ? change(array) : array)

  test('refuses an array that is cut short, unless it never needed the rest', () => {
    const whole = runGuarded(name)
    let refusals = 0
    for (const [target, { length }] of whole) {
      for (const kept of [0, length >> 1, length - 1]) {
        const arrays = runGuarded(
          name,
          at(target, (array) => array.subarray(0, kept)),
        )
        if (!arrays) refusals++
        for (const [path, array] of arrays ?? []) {
          expect(array, `${path}, with ${target} cut`).toEqual(
            whole.get(path).slice(0, array.length),
          )
        }
      }
    }
    expect(refusals).toBeGreaterThan(0)
  })

  test('writes nothing outside its arrays, whatever they hold', () => {
    for (const target of runGuarded(name).keys()) {
      for (const value of [0, 250, 3000, NaN])
        runGuarded(
          name,
          at(target, (array) => array.fill(value)),
        )
    }
  })
})
