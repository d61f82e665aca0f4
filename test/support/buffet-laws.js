// The sparse models on tiny corpora: long chains, and LIDA's own story for a Geweke test.

import { sparseSampler } from '../../dist/topics/sparse/sampler.js'
import { categorical } from './corpora.js'
import { runTask } from './kernels.js'
import { problemOf } from './lda-laws.js'
import { range } from './matrices.js'
import { mean, seededUniform } from './statistics.js'

const SLOTS = 32
const RATES = { weight: 1, mass: 0.7, concentration: 1 }
const rates = { topics: RATES, words: { ...RATES, mass: 0.4 } }

const bitsOf = (word) => range(32).filter((bit) => (word >>> bit) & 1)
const rowOf = (words, row, width) =>
  range(width).flatMap((at) => bitsOf(words[row * width + at]).map((bit) => 32 * at + bit))

export const FOCUSED = {
  documents: [
    [0, 0],
    [1, 1],
  ],
  settings: {
    method: 'focused',
    maxTopics: SLOTS,
    alpha: 1,
    beta: 0.5,
    topicBuffet: { mass: 2, concentration: 1, discount: 0.25 },
  },
  exact: [3.7847, 2.3532],
  measure: ({ topicBuffet: { masks }, assignments }) => [
    bitsOf(masks[0] | masks[1]).length,
    new Set(assignments).size,
  ],
}

export const SPARSE_SMOOTH = {
  documents: [
    [0, 0],
    [1, 2],
  ],
  settings: {
    method: 'sparse-smooth',
    topics: 2,
    alpha: 0.5,
    beta: 1,
    wordBuffet: { mass: 2, concentration: 1, discount: 0 },
  },
  exact: [4.3835],
  measure: ({ wordBuffet }) => [[...wordBuffet.masks].flatMap(bitsOf).length],
}

/** A chain for each of the fixture's measures. */
export function chainsOf({ documents, settings, exact, measure }, sweeps, kernels) {
  const problem = {
    ...problemOf(documents, { ...settings, warmup: sweeps, draws: 1 }),
    start: new Uint8Array(4),
    rates,
  }
  const chains = exact.map(() => [])
  const onState = (state) => {
    state.trace = []
    for (const [at, value] of measure(state).entries()) chains[at].push(value)
  }
  runTask(sparseSampler, { problem, chain: 0 }, { kernels, onState })
  return chains
}

const LENGTHS = [3, 2, 2]
const DISCOUNTS = { topics: 0.25, words: 0.4 }

function poisson(uniform, rate) {
  let count = 0
  const wait = () => -Math.log(uniform())
  for (let time = wait(); time < rate; time += wait()) count++
  return count
}

/** Customers in turn take old dishes by their popularity, and then some new ones. */
function serve(uniform, customers, side) {
  const draw = (name) => -Math.log(uniform()) / rates[side][name]
  const discount = DISCOUNTS[side]
  const [weight, mass, concentration] = [
    draw('weight'),
    draw('mass'),
    draw('concentration') - discount,
  ]
  const popularity = []
  let novelty = mass
  const rows = range(customers).map((earlier) => {
    const old = [...popularity.keys()].filter(
      (dish) => uniform() < (popularity[dish] - discount) / (earlier + concentration),
    )
    const fresh = range(poisson(uniform, novelty)).map(() => popularity.push(0) - 1)
    novelty *= (earlier + concentration + discount) / (earlier + 1 + concentration)
    for (const dish of [...old, ...fresh]) popularity[dish]++
    return [...old, ...fresh]
  })
  return { weight, mass, concentration, rows }
}

/** Draws from a Pólya urn for each of these rows in turn. It gives nothing if a row has no entries. */
function fromUrns(uniform, { rows, weight }, turns) {
  if (turns.some((row) => rows[row].length === 0)) return undefined
  const urns = rows.map((row) => row.map(() => weight))
  return turns.map((row) => {
    const at = categorical(uniform, urns[row])
    urns[row][at]++
    return rows[row][at]
  })
}

/** A story in which some token has nothing to choose from is no corpus, so it is told again. */
function tell(uniform) {
  while (true) {
    const topics = serve(uniform, LENGTHS.length, 'topics')
    const assignments = fromUrns(
      uniform,
      topics,
      LENGTHS.flatMap((length, document) => new Array(length).fill(document)),
    )
    if (!assignments) continue
    const words = serve(uniform, Math.max(...topics.rows.flat()) + 1, 'words')
    if (words.rows.length <= SLOTS && fromUrns(uniform, words, assignments))
      return { topics, words, assignments }
  }
}

function packed(rows, rowCount, width) {
  const words = new Uint32Array(rowCount * width)
  for (const [row, bits] of rows.entries())
    for (const bit of bits) words[row * width + (bit >> 5)] |= 1 << (bit & 31)
  return words
}

/** Fresh words given all else, and then one sweep given them. Words that were drawn come first. */
function advance(uniform, { topics, words, assignments }, seed, { kernels, sampler }) {
  const drawn = fromUrns(uniform, words, assignments)
  const columns = [...new Set([...drawn, ...words.rows.flat()])]
  const tokens = drawn.map((word) => columns.indexOf(word))
  const learned = (side) => ({ mass: 'learn', concentration: 'learn', discount: DISCOUNTS[side] })
  const settings = {
    ...{
      method: 'lida',
      maxTopics: SLOTS,
      alpha: 'learn',
      beta: 'learn',
      warmup: 1,
      draws: 0,
      seed,
    },
    ...{ topicBuffet: learned('topics'), wordBuffet: learned('words') },
  }
  const problem = {
    ...problemOf(
      LENGTHS.map((length) => tokens.splice(0, length)),
      settings,
    ),
    rates,
  }
  const renumbered = words.rows.map((row) => row.map((word) => columns.indexOf(word)))
  const resumed = {
    ...{
      sweep: 0,
      assignments: Uint8Array.from(assignments),
      alpha: topics.weight,
      beta: words.weight,
      trace: [],
    },
    topicBuffet: { ...topics, masks: packed(topics.rows, LENGTHS.length, 1) },
    wordBuffet: {
      ...words,
      masks: packed(renumbered, SLOTS, Math.ceil(columns.length / 32)),
      slotCount: columns.length,
    },
  }
  const state = runTask(sampler, { problem, chain: 0, resumed }, { kernels })
  const sideOf = ({ masks, mass, concentration }, weight, count) => ({
    ...{ weight, mass, concentration },
    rows: range(count).map((row) => rowOf(masks, row, masks.length / count)),
  })
  return {
    topics: sideOf(state.topicBuffet, state.alpha, LENGTHS.length),
    words: sideOf(state.wordBuffet, state.beta, SLOTS),
    assignments: [...state.assignments],
  }
}

function statisticsOf({ topics, words, assignments }) {
  const ofSide = ({ rows, weight, mass, concentration }, side) => [
    Math.log(new Set(rows.flat()).size),
    Math.log(rows.flat().length),
    ...[weight, mass, concentration + DISCOUNTS[side]].map(Math.sqrt),
  ]
  const ofTokens = [new Set(assignments).size, Math.log(words.rows[assignments[0]].length)]
  return [...ofSide(topics, 'topics'), ...ofSide(words, 'words'), ...ofTokens]
}

/**
 * Geweke's (2004) test, on short chains that each start from the joint law. If the sampler keeps
 * that law, no statistic drifts. It gives the largest drift in standard errors.
 */
export function gewekeZ({ chains, steps, kernels, sampler = sparseSampler }) {
  const uniform = seededUniform(1)
  const drifts = range(chains).map((chain) => {
    let story = tell(uniform)
    const before = statisticsOf(story)
    for (let step = 0; step < steps; step++)
      story = advance(uniform, story, chain * steps + step, { kernels, sampler })
    return statisticsOf(story).map((value, at) => value - before[at])
  })
  const zOf = (values) =>
    Math.abs(mean(values)) / Math.sqrt(mean(values.map((value) => value * value)) / chains)
  return Math.max(...drifts[0].map((_, at) => zOf(drifts.map((drift) => drift[at]))))
}
