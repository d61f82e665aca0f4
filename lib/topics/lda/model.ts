import * as v from 'valibot'
import type { DocumentInput, Label } from '../../data/documents.js'
import type { Steps } from '../../data/steps.js'
import { stringCount } from '../../data/strings.js'
import type { Tokenizer } from '../../data/text-pipeline.js'
import { sum } from '../../numeric/vectors.js'
import { frozenCopy, type ModelReader } from '../../store/fitted-model.js'
import { float64s, type Inspection, int32s } from '../../store/inspection.js'
import { checkTopicRecord, LARGEST_PRIOR, topicRecordSchema } from '../record.js'
import { checkHierarchy, hierarchySchema } from '../shards/hierarchy.js'
import {
  inferInShards,
  requireHierarchy,
  type ShardInference,
  type ShardInfo,
  shardInfos,
  shardNamed,
  topicsOfShard,
} from '../shards/versions.js'
import { matcherOf, noAssignments, TopicModel } from '../topic-model.js'
import { isSampling } from './methods.js'
import type { PriorMixture } from './outcome.js'
import { checkPriorList } from './priors.js'
import { type GridPoint, gridSchema } from './search.js'
import { type LdaSettings, ldaSettingsSchema } from './settings.js'
import { type TracePoint, traceSchema } from './trace.js'

const mixtureSchema = v.object({
  atoms: float64s,
  weights: float64s,
  groups: int32s,
  values: float64s,
})

const recordSchema = v.object({
  settings: ldaSettingsSchema,
  ...topicRecordSchema.entries,
  trace: traceSchema,
  grid: v.optional(gridSchema),
  wordPriors: v.optional(float64s),
  alphaMixture: v.optional(mixtureSchema),
  betaMixture: v.optional(mixtureSchema),
  hierarchy: v.optional(hierarchySchema),
})

type LdaRecord = v.InferOutput<typeof recordSchema>

export class LdaModel extends TopicModel<'lda', LdaSettings> {
  /** Every tenth sweep, a sampler's last of the warm-up, and the last of all. It should level off. */
  readonly trace: readonly TracePoint[]
  /** What a search over `'grid'` tried, best first. The model was fitted with the first. */
  readonly grid: readonly GridPoint[] | undefined
  readonly #record: LdaRecord

  /** @internal */
  constructor(record: LdaRecord, tokenizer?: Tokenizer) {
    super('lda', record, tokenizer)
    this.#record = record
    this.trace = frozenCopy(record.trace)
    this.grid = record.grid && frozenCopy(record.grid)
    Object.freeze(this)
  }

  /** With `beta: 'asymmetric'`, the value for each word of the vocabulary. */
  get wordPriors(): Float64Array | undefined {
    return this.#record.wordPriors?.slice()
  }

  /** With `alpha: 'mixture'`, the groups of documents. */
  get alphaMixture(): PriorMixture | undefined {
    return copyOf(this.#record.alphaMixture)
  }

  /** With `beta: 'mixture'`, the groups of topics. */
  get betaMixture(): PriorMixture | undefined {
    return copyOf(this.#record.betaMixture)
  }

  /** With the method `'hd-lda'`, its shards. */
  get shards(): ShardInfo[] | undefined {
    return this.#record.hierarchy && shardInfos(this.#record.hierarchy)
  }

  /** With `'hd-lda'`, how many tokens each topic is worth as a prior for a shard's version of it. */
  get strengths(): Float64Array | undefined {
    return this.#record.hierarchy?.strengths.slice()
  }

  /** With `'hd-lda'`, a model of one shard's versions of the topics, which keep their numbers. */
  shardModel(label: Label): LdaModel {
    const { settings, text, vocabulary, topics, hierarchy } = this.#record
    const { strengths, shards } = requireHierarchy('shardModel', hierarchy)
    const shard = shardNamed(shards, label)
    const own = topicsOfShard(topics, strengths, shard)
    const sizes = { documentCount: shard.documentCount, tokenCount: sum(shard.counts) }
    const priors = { alpha: own.alpha, beta: this.beta }
    const record = {
      settings,
      text,
      vocabulary,
      topics: own,
      priors,
      ...sizes,
      warnings: [],
      trace: [],
    }
    return new LdaModel(record, matcherOf(this).tokenizer)
  }

  /** With `'hd-lda'`, a new document's mixture in each shard, the likeliest shard first. */
  inferShards(document: DocumentInput): ShardInference[] {
    const { topics, hierarchy } = this.#record
    const checked = requireHierarchy('inferShards', hierarchy)
    return inferInShards(topics, checked, matcherOf(this).matchOne(document).documents.tokens)
  }

  /** The last draw's topic for each kept token of a document, in order. Only samplers have them. */
  override assignments(document: number): Int32Array {
    const { method } = this.settings
    if (!isSampling(method)) throw noAssignments(method)
    return super.assignments(document)
  }
}

function copyOf(mixture: PriorMixture | undefined): PriorMixture | undefined {
  if (!mixture) return undefined
  const { atoms, weights, groups, values } = mixture
  return {
    atoms: atoms.slice(),
    weights: weights.slice(),
    groups: groups.slice(),
    values: values.slice(),
  }
}

function* checkMixture(inspection: Inspection, mixture: PriorMixture, members: number): Steps {
  const { atoms, weights, groups, values } = mixture
  yield* checkPriorList(inspection, atoms, 'atoms', atoms.length)
  yield* inspection.values(weights, 'weights', atoms.length, 0, 1)
  yield* inspection.values(groups, 'groups', members, 0, atoms.length - 1)
  yield* inspection.values(values, 'values', members, 0, 2 * LARGEST_PRIOR)
}

export const readLdaModel: ModelReader<LdaModel> = function* (content, inspection, { tokenizer }) {
  const record = inspection.parse(recordSchema, content)
  const { settings, wordPriors, alphaMixture, betaMixture } = record
  yield* checkTopicRecord(record, inspection)
  inspection.require(settings.topics === record.topics.alpha.length, 'settings.topics')
  if (wordPriors) {
    yield* checkPriorList(inspection, wordPriors, 'wordPriors', stringCount(record.vocabulary))
  }
  if (alphaMixture) yield* checkMixture(inspection, alphaMixture, record.documentCount)
  if (betaMixture) yield* checkMixture(inspection, betaMixture, settings.topics)
  if (record.hierarchy) yield* checkHierarchy(record.hierarchy, record.topics, inspection)
  return new LdaModel(record, tokenizer)
}
