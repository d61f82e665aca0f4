// Collapsar under the benchmark's protocol.

import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createCorpus, fitLda } from 'collapsar'
import { score, THREADS } from './peers.mjs'

export const FIXED_PRIORS = { alpha: 0.1, beta: 0.01 }

export function documentsOf(data, file) {
  const lines = readFileSync(join(data.folder, file), 'utf8').trimEnd().split('\n')
  return lines.map((line) => line.split(' '))
}

const corpora = new Map()

export async function corpusOf(data) {
  if (!corpora.has(data.name))
    corpora.set(data.name, await createCorpus(documentsOf(data, 'train.txt')))
  return corpora.get(data.name)
}

/** Times the whole `fitLda` call. */
export async function timedFit(corpus, options) {
  const start = performance.now()
  const model = await fitLda(corpus, { threads: THREADS, ...FIXED_PRIORS, ...options })
  const seconds = (performance.now() - start) / 1000
  const sweeps = model.settings.warmup + model.settings.draws
  return { model, seconds, sweeps, tokensPerSecond: (model.tokenCount * sweeps) / seconds }
}

export function writeTopics(data, model) {
  const table = new Float32Array(model.topicCount * data.words)
  const columns = model.vocabulary.map(Number)
  for (let topic = 0; topic < model.topicCount; topic++) {
    for (const [word, probability] of model.topicWords(topic).entries()) {
      table[topic * data.words + columns[word]] = probability
    }
  }
  const path = join(data.folder, `collapsar-${process.pid}.f32`)
  writeFileSync(path, table)
  return path
}

export function scoreModel(data, model) {
  return score(data, writeTopics(data, model))
}
