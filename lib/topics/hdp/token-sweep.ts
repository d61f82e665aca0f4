// One sweep of the HDP over the tokens: each shard draws them with births and deaths of its own, and
// then the shards agree on one list of topics.

import { ranksOf } from '../../data/part.js'
import { inSlices, type Steps } from '../../data/steps.js'
import type { Assignments, SparseCounts } from '../../kernels/topic-arrays.js'
import type { StreamKey } from '../../numeric/random.js'
import type { Context } from '../../run/task.js'
import { flatPrior, rowOf, ShardTables } from '../shards/shard-tables.js'
import type { WordTopicCounts } from '../topic-counts.js'
import { type Newborn, poolNewborns } from './merging.js'
import type { HdpProblem, HdpState } from './state.js'

/** What the other shards need to know of one shard's sweep. */
interface Findings {
  /** For each slot that it used: the weight, and the tokens in its copy of the counts. */
  masses: Float64Array
  totals: Uint32Array
  /** The slots of its newborns that still have tokens, and their words. */
  slots: number[]
  newborns: Newborn[]
}

export interface Swept {
  /** The old topics that still have tokens. They come first, and the newborns follow. */
  survivors: number[]
  /** Each topic's weight, averaged over the shards. */
  masses: Float64Array
  isCapped: boolean
}

const FIRST_ROOM = 16

export class HdpSweeper {
  readonly #problem: HdpProblem
  readonly #context: Context
  readonly #tables: ShardTables

  constructor(problem: HdpProblem, context: Context) {
    const { documents, shards, wordCounts } = problem
    this.#problem = problem
    this.#context = context
    this.#tables = new ShardTables(context, documents, shards, wordCounts.length)
  }

  *sweep(
    state: HdpState,
    next: Assignments,
    byWord: WordTopicCounts,
    key: StreamKey,
  ): Steps<Swept> {
    const { documents, settings, shards } = this.#problem
    const oldCount = state.masses.length - 1
    let own: Findings[] | undefined
    // No draw depends on the room that was left over, so a sweep that runs out is just made again.
    for (let room = FIRST_ROOM; !own; room *= 4) {
      const slotCount = Math.min(oldCount + room, settings.maxTopics)
      own = yield* this.#sweepShards(state, next, byWord.cells, key, slotCount)
    }
    const findings = ranksOf(documents).share(own).flat()

    // One shard may empty a topic while another adds to it, so only the sum says which are gone.
    const before = (yield* byWord.totals()).subarray(0, oldCount)
    const survivors = [...before.keys()].filter(
      (topic) =>
        findings.reduce(
          (total, { totals }) => total + totals[topic] - before[topic],
          before[topic],
        ) > 0,
    )
    const room = settings.maxTopics - oldCount
    const pooled = poolNewborns(
      findings.map(({ newborns }) => newborns),
      settings,
      room,
    )
    const bornCount = pooled.flat().reduce((count, member) => Math.max(count, member + 1), 0)
    const masses = new Float64Array(survivors.length + bornCount)
    for (const [shard, found] of findings.entries()) {
      const topicOf = new Uint16Array(found.totals.length)
      const rename = (slot: number, topic: number) => {
        topicOf[slot] = topic
        masses[topic] += found.masses[slot] / findings.length
      }
      for (const [topic, slot] of survivors.entries()) rename(slot, topic)
      for (const [at, slot] of found.slots.entries())
        rename(slot, survivors.length + pooled[shard][at])
      const isOwn = shard >= shards.first && shard < shards.first + own.length
      const renames = survivors.length < oldCount || found.slots.length > 0
      if (isOwn && renames) yield* relabel(next.subarray(...this.#tokensOf(shard)), topicOf)
    }
    const isCapped =
      bornCount === room || findings.some(({ totals }) => totals.length === settings.maxTopics)
    return { survivors, masses, isCapped }
  }

  #tokensOf(shard: number): [number, number] {
    const { documents, shards } = this.#problem
    const own = shard - shards.first
    return [documents.starts[shards.starts[own]], documents.starts[shards.starts[own + 1]]]
  }

  /** Undefined if a shard used every slot, and could have had more. */
  *#sweepShards(
    { assignments, masses, concentration, topConcentration, beta }: HdpState,
    next: Assignments,
    cells: SparseCounts,
    key: StreamKey,
    slotCount: number,
  ): Steps<Findings[] | undefined> {
    const { maxTopics } = this.#problem.settings
    const oldCount = masses.length - 1
    const prior = flatPrior(beta, this.#problem.wordCounts.length, slotCount)
    const common = { previous: assignments, next, topicCount: maxTopics, slotCount, prior, key }
    const alpha = masses.slice(0, slotCount).map((mass) => concentration * mass)
    const findings: Findings[] = []
    for (const { shards, job } of this.#tables.waves(common)) {
      const growth = {
        masses: new Float64Array(shards.length * (slotCount + 1)),
        used: new Uint32Array(shards.length).fill(oldCount),
        oldCount,
        concentration,
        topConcentration,
      }
      for (const table of shards.keys()) {
        growth.masses.set(masses, table * (slotCount + 1))
        rowOf(job.alpha, job, table).set(alpha)
      }
      yield* this.#tables.fill(job, cells)
      yield* this.#tables.run('tokens', this.#context.kernels.shardTokens, { ...job, growth })
      if (slotCount < maxTopics && growth.used.includes(slotCount)) return undefined
      for (const [table, shard] of shards.entries()) {
        const totals = rowOf(job.totals, job, table).slice(0, growth.used[table])
        const first = table * (slotCount + 1)
        const slots = [...totals.keys()].filter((slot) => slot >= oldCount && totals[slot] > 0)
        const newborns = yield* this.#newborns(shard, next, slots)
        findings.push({
          masses: growth.masses.slice(first, first + totals.length),
          totals,
          slots,
          newborns,
        })
      }
    }
    return findings
  }

  *#newborns(shard: number, next: Assignments, slots: number[]): Steps<Newborn[]> {
    const { documents, shards, settings } = this.#problem
    const bySlot = new Map(slots.map((slot): [number, Newborn] => [slot, new Map()]))
    const needsWords = slots.length > 0 && shards.names.length > 1 && settings.merge === 'greedy'
    const [first, end] = this.#tokensOf(shard)
    yield* inSlices(needsWords ? end - first : 0, (from, to) => {
      for (let token = first + from; token < first + to; token++) {
        if (next[token] < slots[0]) continue
        const counts = bySlot.get(next[token]) as Newborn
        counts.set(documents.tokens[token], (counts.get(documents.tokens[token]) ?? 0) + 1)
      }
    })
    return [...bySlot.values()]
  }
}

export function relabel(assignments: Assignments, topicOf: Uint16Array): Steps {
  return inSlices(assignments.length, (from, to) => {
    for (let token = from; token < to; token++) assignments[token] = topicOf[assignments[token]]
  })
}
