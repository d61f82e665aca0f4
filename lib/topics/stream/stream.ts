// Topics that keep learning. Its calls take turns, in the order in which they were made.

import type { Writable } from 'node:stream'
import { inspect } from 'node:util'
import { type Corpus, contentsIfCorpus } from '../../data/corpus.js'
import { checkIterable, type Documents } from '../../data/documents.js'
import { emptyDocumentsWarning } from '../../data/empty-documents.js'
import { runPaced, type Steps } from '../../data/steps.js'
import { packStrings } from '../../data/strings.js'
import type { TextPipeline } from '../../data/text-pipeline.js'
import { CollapsarError, counted, messageOf, type Warning } from '../../errors.js'
import { padded } from '../../numeric/lanes.js'
import {
  filePath,
  optional,
  optionGroup,
  parseArgument,
  parseOptions,
  wholeNumber,
} from '../../options.js'
import { withJob } from '../../run/job.js'
import { type RunOptions, runOptionRules } from '../../run/run-options.js'
import { storedFileToBytes, writeStoredFile } from '../../store/files.js'
import type { StoredFile } from '../../store/format.js'
import { type Chunk, type ChunkLimits, chunksOf } from './chunks.js'
import { Intake, type SavedIntake } from './intake.js'
import { STREAM_KIND, TopicSnapshot } from './model.js'
import { isEm, type TopicStreamSettings } from './settings.js'
import { copyState, learnerFor, learningTask, type StreamState, snapshotTask } from './tasks.js'
import { writableFor } from './writable.js'

export interface StreamParts {
  settings: TopicStreamSettings
  pipeline: TextPipeline
  /** Whether stop words were asked for, and so apply even if only tokens come. */
  namesStopWords: boolean
  intake: Intake
  state: StreamState
  running: Pick<RunOptions, 'threads' | 'backend'>
  checkpoint?: { path: string; everySeconds: number }
}

const TOKENS_PER_CHUNK = 1 << 18
/** Online EM holds a float for each of a document's tokens in each topic. */
const CELLS_PER_DOCUMENT = 1 << 27

const addOptions = optionGroup({ signal: runOptionRules.signal })

function limitsFor(settings: TopicStreamSettings): ChunkLimits {
  const particles = isEm(settings) ? 1 : (settings.particles ?? 1)
  return {
    tokensPerChunk: TOKENS_PER_CHUNK / Math.sqrt(particles),
    longestDocument: CELLS_PER_DOCUMENT / (isEm(settings) ? padded(settings.topics) : 16),
  }
}

export class TopicStream {
  /** The statistical options, with defaults filled in. */
  readonly settings: Readonly<TopicStreamSettings>
  readonly #parts: StreamParts
  #turn: Promise<unknown> = Promise.resolve()
  /** Set if learning stopped halfway, which leaves the state in pieces. */
  #failure: unknown
  #checkpointedAt = performance.now()
  #checkpointWarnings: Warning[] = []

  /** @internal */
  constructor(parts: StreamParts) {
    this.#parts = parts
    this.settings = Object.freeze({ ...parts.settings })
    Object.freeze(this)
  }

  /** How many documents were added, empty ones included. */
  get documentCount(): number {
    return this.#parts.intake.counts.documents
  }

  /** How many of their tokens were in the vocabulary. */
  get tokenCount(): number {
    return this.#parts.intake.counts.tokens
  }

  /** The particle filter's estimate of the log probability of the tokens after its batch fit. */
  get logEvidence(): number | undefined {
    return this.#filter()?.logEvidence
  }

  /** The weights of the filter's particles. They sum to 1. */
  get particleWeights(): Float64Array | undefined {
    return this.#filter()?.weights.slice()
  }

  /**
   * Learns from documents, given as for `createCorpus` or as a corpus. If one is bad, or `signal`
   * aborts, the call rejects and the stream is as it was before it.
   */
  async add(documents: Documents | Corpus, options?: Pick<RunOptions, 'signal'>): Promise<void> {
    const { signal } = parseOptions('add', addOptions, options)
    if (!contentsIfCorpus(documents)) checkIterable('add', documents)
    // The list is read only when its turn comes, and the caller may empty it before then.
    const given = Array.isArray(documents) ? [...documents] : documents
    return this.#inTurn(async () => {
      signal?.throwIfAborted()
      await this.#addAllOrNone(given, signal)
      await this.#checkpointIfDue()
    })
  }

  /**
   * The topics after every earlier `add`, as an ordinary topic model. Taking one changes nothing.
   * The filter gives those of `particle`, by default its heaviest.
   */
  async snapshot(options?: { particle?: number }): Promise<TopicSnapshot> {
    const rules = optional({ particle: wholeNumber(0, (this.#filter()?.weights.length ?? 1) - 1) })
    const { particle } = parseOptions('snapshot', optionGroup(rules), options)
    return this.#inTurn(async () => {
      const { settings, state, intake, pipeline, running, namesStopWords } = this.#parts
      if (intake.counts.tokens === 0) {
        const message = 'snapshot: the stream has no words yet. Add some documents first.'
        throw new CollapsarError('empty-corpus', message)
      }
      const input = { settings, state, arrivals: intake.peek(), particle }
      const { topics, words } = await withJob('query', running, (job) =>
        job.run(snapshotTask, input),
      )
      const dropsStopWords = namesStopWords || intake.counts.rawDocuments > 0
      const record = {
        settings,
        warnings: this.#warnings(),
        text: { ...pipeline.settings, ...(!dropsStopWords && { stopWords: [] }) },
        vocabulary: await runPaced(packStrings(words.length, (at) => intake.words[words[at]])),
        topics,
        documentCount: intake.counts.documents,
        tokenCount: intake.counts.tokens,
      }
      return new TopicSnapshot(record, pipeline.tokenizer)
    })
  }

  /** Writes the stream after every earlier `add`. `loadTopicStream` goes on from it exactly. */
  async save(path: string | URL): Promise<void> {
    const target = parseArgument('save', 'the first argument', filePath, path)
    return this.#inTurn(async () => writeStoredFile(target, await this.#file()))
  }

  /** The file that `save` would write. `loadTopicStream` accepts it. */
  async toBytes(): Promise<Uint8Array> {
    return this.#inTurn(async () => storedFileToBytes(await this.#file()))
  }

  /** A Node stream that adds each document written to it. Its end does not end this stream. */
  writable(): Writable {
    return writableFor((documents) => this.add(documents))
  }

  /** @internal */
  [inspect.custom](): string {
    const words = counted(this.#parts.intake.words.length, 'word')
    return `Topic stream (${this.settings.method}): ${counted(this.documentCount, 'document')}, ${words}`
  }

  #filter() {
    const { settings, state } = this.#parts
    return settings.method === 'particle-filter' && 'weights' in state ? state : undefined
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#turn.then(() => {
      if (this.#failure === undefined) return work()
      const message = `The stream stopped in the middle of a step (${messageOf(this.#failure)}). Load it again from its last save.`
      throw new CollapsarError('worker-failed', message, { cause: this.#failure })
    })
    this.#turn = result.catch(() => {})
    return result
  }

  /** A short input is checked before any of it is learned. A long one needs a copy to go back to. */
  async #addAllOrNone(documents: Documents | Corpus, signal: AbortSignal | undefined) {
    const parts = this.#parts
    const { settings, pipeline } = parts
    let before: { intake: SavedIntake; state: StreamState } | undefined
    let learning = Promise.resolve()
    try {
      for await (const chunk of chunksOf(documents, pipeline, limitsFor(settings), signal)) {
        if (!chunk.isLast && !before) {
          const intake = await runPaced(parts.intake.save())
          before = { intake, state: await runPaced(copyState(parts.state)) }
        }
        // A worker learns one chunk while this thread looks up the words of the next.
        await runPaced(this.#takeIn(chunk))
        await learning
        learning = this.#learn()
        learning.catch((error) => {
          if (!before) this.#failure = error
        })
      }
      await learning
    } catch (error) {
      await learning.catch(() => {})
      if (before) {
        parts.intake = await runPaced(Intake.restore(settings, pipeline, before.intake))
        parts.state = before.state
      }
      throw error
    }
  }

  *#takeIn({ documents }: Chunk): Steps {
    const { intake } = this.#parts
    for (const [at, { words, isRaw }] of documents.entries()) {
      yield* intake.add(words, isRaw)
      if (at % 16 === 15) yield
    }
  }

  /** It takes its documents from the intake at once, so that more can be added meanwhile. */
  async #learn(): Promise<void> {
    const { settings, state, intake, running } = this.#parts
    const count = learnerFor(settings).takes(settings, state, intake.waitingCount)
    if (count === 0) return
    const lesson = { settings, state, arrivals: intake.peek(count) }
    intake.drop(count)
    this.#parts.state = await withJob('fit', running, (job) => job.run(learningTask, lesson))
  }

  async #file(): Promise<StoredFile> {
    const { settings, pipeline, namesStopWords, intake, state } = this.#parts
    const saved = await runPaced(intake.save())
    const content = { settings, text: pipeline.settings, namesStopWords, intake: saved, state }
    return { role: 'checkpoint', kind: STREAM_KIND, content }
  }

  /** The documents are learned by now, so a failed write is a warning and does not reject them. */
  async #checkpointIfDue(): Promise<void> {
    const { checkpoint } = this.#parts
    if (!checkpoint || performance.now() - this.#checkpointedAt < 1000 * checkpoint.everySeconds)
      return
    this.#checkpointWarnings = await writeStoredFile(checkpoint.path, await this.#file()).then(
      () => [],
      (error) => [{ code: 'checkpoint-not-written', message: messageOf(error) }],
    )
    this.#checkpointedAt = performance.now()
  }

  #warnings(): Warning[] {
    const { settings, intake } = this.#parts
    const warnings = [
      ...this.#checkpointWarnings,
      ...emptyDocumentsWarning(intake.counts.emptyDocuments),
    ]
    if (intake.counts.overflow > 0) {
      const message = `The vocabulary is full at ${counted(settings.maxWords, 'word')}, and ${counted(intake.counts.overflow, 'token')} of later words had to be skipped. Raise "maxWords", or "minDocuments" to keep rare words out.`
      warnings.push({ code: 'vocabulary-full', message })
    }
    if (!isEm(settings) && intake.waitingCount > 0) {
      const message = `Only ${intake.waitingCount} of the first ${counted(settings.prefix, 'document')} have come. Until all have, each snapshot is fitted afresh and may number its topics differently.`
      warnings.push({ code: 'provisional-topics', message })
    }
    return warnings
  }
}
