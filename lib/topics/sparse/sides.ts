// The steps that draw each side's parameters and masks, given the tokens' topics.
//
// A topic with no tokens has its words integrated out until the last of these steps. So a document
// can start a topic without knowing its words, and the word side has only the topics in use as rows.

import type { Steps } from '../../data/steps.js'
import type { BuffetMasks } from '../../kernels/buffet-masks.js'
import { Stream, type StreamKey } from '../../numeric/random.js'
import type { Context } from '../../run/task.js'
import { type Buffet, baseWeightOf, noveltyAfter, redrawBuffet } from './buffet.js'
import { copyRows, heldTopics, heldWords, indicesWhere, type Masks, margins } from './masks.js'
import { type BuffetSettings, slotCountOf } from './settings.js'
import type { SparseProblem, SparseState } from './state.js'

export interface Workplace {
  problem: SparseProblem
  context: Context
  /** Each document's tokens, and each topic's. */
  lengths: Uint32Array
  totals: Uint32Array
  keyFor(purpose: 'topicPrior' | 'topicMasks' | 'wordPrior' | 'wordMasks'): StreamKey
}

/** What the kernel needs of a buffet, for a row that has `others` beside it. */
function priorFor(
  buffet: Buffet,
  { discount }: BuffetSettings,
  others: number,
  finiteCount?: number,
) {
  const { mass, concentration } = buffet
  const baseWeight = finiteCount ? baseWeightOf(buffet, finiteCount) : 0
  const birthRate = finiteCount ? 0 : mass * noveltyAfter(others, concentration, discount)
  return { others, discount, concentration, baseWeight, birthRate }
}

function drawRows(context: Context, step: string, job: BuffetMasks): Steps {
  return context.ranges(step, job.rows.length, (from, to) =>
    context.kernels.buffetMasks(job, from, to),
  )
}

export function* drawTopicSide(
  place: Workplace,
  state: SparseState,
): Steps<Pick<SparseState, 'topicBuffet' | 'wasCapped'>> {
  const { problem, context, lengths } = place
  const settings = problem.settings.topicBuffet
  if (!settings || !state.topicBuffet) return { wasCapped: false }
  const rows = indicesWhere(lengths.length, (document) => lengths[document] > 0)
  const old = {
    masks: state.topicBuffet.masks,
    rowCount: lengths.length,
    slotCount: slotCountOf(problem.settings),
  }
  const { popularity } = yield* margins(old)
  const choices = { rowCount: rows.length, popularity, isFinite: false }
  const stream = new Stream(place.keyFor('topicPrior'))
  const buffet = yield* redrawBuffet(
    stream,
    state.topicBuffet,
    settings,
    problem.rates.topics,
    choices,
  )
  const job = {
    ...(yield* copyRows(old, rows)),
    ...priorFor(buffet, settings, rows.length - 1),
    ...{ rows, popularity, sizes: lengths, prior: state.alpha, refusals: new Uint32Array(1) },
    held: yield* heldTopics(problem.documents, state.assignments, old.slotCount),
    key: place.keyFor('topicMasks'),
  }
  yield* drawRows(context, 'topic masks', job)
  return {
    topicBuffet: { ...buffet, masks: job.masks },
    wasCapped: state.wasCapped || job.refusals[0] > 0,
  }
}

/** Slots enough that a sweep's new words all but never run out of them. */
function slotsNeeded(popularity: Uint32Array, meanBirths: number): number {
  const taken = popularity.reduce((count, each) => count + Number(each > 0), 0)
  return Math.max(
    popularity.length,
    Math.ceil(taken + meanBirths + 10 * Math.sqrt(meanBirths) + 40),
  )
}

/** `alive` lists the topics that some document has. */
export function* drawWordSide(
  place: Workplace,
  state: SparseState,
  alive: Uint32Array,
): Steps<SparseState['wordBuffet']> {
  const { problem, context, totals } = place
  const settings = problem.settings.wordBuffet
  if (!settings || !state.wordBuffet) return undefined
  const finiteCount = problem.settings.method === 'lida' ? undefined : problem.wordCounts.length
  const used = alive.filter((topic) => totals[topic] > 0)
  let table: Masks = yield* copyRows({ ...state.wordBuffet, rowCount: totals.length }, used)
  const counted = (yield* margins(table)).popularity
  const choices = {
    rowCount: used.length,
    popularity: counted,
    isFinite: finiteCount !== undefined,
  }
  const stream = new Stream(place.keyFor('wordPrior'))
  const buffet = yield* redrawBuffet(
    stream,
    state.wordBuffet,
    settings,
    problem.rates.words,
    choices,
  )

  const prior = priorFor(buffet, settings, used.length - 1, finiteCount)
  const slotCount = finiteCount ?? slotsNeeded(counted, alive.length * prior.birthRate)
  if (slotCount > table.slotCount) table = yield* copyRows(table, used, slotCount)
  const popularity = new Uint32Array(slotCount)
  popularity.set(counted)
  const job = {
    ...table,
    ...{ popularity, sizes: totals, prior: state.beta, refusals: new Uint32Array(1) },
    held: yield* heldWords(problem.documents, state.assignments, table),
    key: place.keyFor('wordMasks'),
  }
  yield* drawRows(context, 'word masks', { ...job, ...prior, rows: used })
  for (const [at, topic] of alive.filter((each) => totals[each] === 0).entries()) {
    const asNewRow = priorFor(buffet, settings, used.length + at, finiteCount)
    yield* drawRows(context, 'new word masks', { ...job, ...asNewRow, rows: Uint32Array.of(topic) })
  }
  return { ...buffet, masks: table.masks, slotCount }
}
