// Starts a topic stream, or takes up a saved one.

import { existsSync } from 'node:fs'
import { isDeepStrictEqual } from 'node:util'
import * as v from 'valibot'
import { requireMemory } from '../../data/memory.js'
import { runPaced } from '../../data/steps.js'
import { stringCount } from '../../data/strings.js'
import { TextPipeline, type Tokenizer, textSettingsSchema } from '../../data/text-pipeline.js'
import { resolveTextSettings } from '../../data/text-settings.js'
import { loadTextTools } from '../../data/text-tools.js'
import { CollapsarError, counted, describe } from '../../errors.js'
import { chooseBackend } from '../../kernels/backend.js'
import { padded } from '../../numeric/lanes.js'
import { callback, optional, optionGroup, parseOptions } from '../../options.js'
import { type RunOptions, runOptionRules } from '../../run/run-options.js'
import { readFileOrBytes } from '../../store/files.js'
import { Inspection } from '../../store/inspection.js'
import { checkWritable } from '../../store/writing.js'
import { Intake, readIntake } from './intake.js'
import { STREAM_KIND } from './model.js'
import {
  isEm,
  resolveStreamSettings,
  streamOptionsSchema,
  streamSettingsSchema,
  type TopicStreamOptions,
  type TopicStreamSettings,
} from './settings.js'
import { type StreamParts, TopicStream } from './stream.js'
import { learnerFor } from './tasks.js'

export interface LoadTopicStreamOptions extends Pick<RunOptions, 'threads' | 'backend'> {
  /** The custom tokenizer that the stream was made with, if it is to read raw text. Default: none. */
  tokenizer?: Tokenizer
}

const DEFAULT_CHECKPOINT_SECONDS = 60

const { threads, backend } = runOptionRules
const loadOptions = optionGroup({
  threads,
  backend,
  ...optional({ tokenizer: callback<Tokenizer>() }),
})

const contentSchema = v.object({
  settings: streamSettingsSchema,
  text: textSettingsSchema,
  namesStopWords: v.boolean(),
  intake: v.unknown(),
  state: v.unknown(),
})

/** Refuses now what would fail only once the vocabulary has filled. */
function requireRoom(settings: TopicStreamSettings): void {
  const { topics, maxWords } = settings
  const particles = isEm(settings) ? 0 : (settings.particles ?? 1)
  // The table with its room to grow, a copy of it, and a snapshot. Particles differ in some rows.
  const bytes = maxWords * padded(topics) * (isEm(settings) ? 16 : 28) + particles * topics * 8000
  const what = `A stream of ${counted(topics, 'topic')} over ${counted(maxWords, 'word')}`
  requireMemory(bytes, what, `Lower "topics"${particles > 1 ? ', "particles"' : ''} or "maxWords".`)
}

async function readParts(source: unknown, tokenizer: Tokenizer | undefined) {
  const { name, file } = await readFileOrBytes('loadTopicStream', source)
  if (file.role !== 'checkpoint' || file.kind !== STREAM_KIND) {
    const message = `${name} holds a ${file.role} of the kind ${describe(file.kind)}, not a stream. Only a stream's own save can go on learning.`
    throw new CollapsarError('wrong-model-kind', message)
  }
  const check = new Inspection(name)
  const { settings, text, namesStopWords, ...content } = check.parse(contentSchema, file.content)
  requireRoom(settings)
  await loadTextTools(text)
  const pipeline = new TextPipeline(text, tokenizer)
  const saved = await runPaced(readIntake(content.intake, check))
  const learnedWords = saved.waiting.wordCounts[0] ?? stringCount(saved.vocabulary)
  const state = await runPaced(
    learnerFor(settings).readState(content.state, settings, learnedWords, check),
  )
  const intake = await runPaced(Intake.restore(settings, pipeline, saved))
  return { settings, pipeline, namesStopWords, intake, state }
}

/** The saved stream, if the options that were given agree with it. */
async function resume(path: string, given: TopicStreamOptions, fresh: StreamParts) {
  const saved = await readParts(path, given.tokenizer)
  const mismatch = (problem: string) =>
    new CollapsarError(
      'checkpoint-mismatch',
      `The checkpoint ${path} does not match this stream: ${problem}. Choose another path, or delete the file to start again.`,
    )
  const before = new Map(Object.entries(saved.settings))
  for (const [name, now] of Object.entries(fresh.settings)) {
    if (given[name as keyof TopicStreamOptions] === undefined || before.get(name) === now) continue
    throw mismatch(`"${name}" was ${describe(before.get(name))} and is now ${describe(now)}`)
  }
  if (!isDeepStrictEqual(saved.pipeline.settings, fresh.pipeline.settings)) {
    throw mismatch('it splits text with other options')
  }
  if (fresh.intake.words.some((word, at) => saved.intake.words[at] !== word)) {
    throw mismatch('it started with another vocabulary')
  }
  return saved
}

/**
 * Starts a topic model that learns from documents as they come. With `checkpoint`, it goes on from
 * that file if there is one, and saves itself there from time to time.
 */
export async function createTopicStream(options?: TopicStreamOptions): Promise<TopicStream> {
  const given = parseOptions('createTopicStream', streamOptionsSchema, options)
  const settings = resolveStreamSettings(given)
  requireRoom(settings)
  chooseBackend(given.backend)
  const pipeline = new TextPipeline(await resolveTextSettings(given), given.tokenizer)
  const fresh: StreamParts = {
    settings,
    pipeline,
    namesStopWords: (given.stopWords ?? given.extraStopWords ?? given.language) !== undefined,
    intake: new Intake(settings, pipeline, given.vocabulary),
    state: learnerFor(settings).firstState(settings),
    running: { threads: given.threads, backend: given.backend },
  }
  if (!given.checkpoint) return new TopicStream(fresh)
  const { path, everySeconds = DEFAULT_CHECKPOINT_SECONDS } = given.checkpoint
  const saved = existsSync(path) && (await resume(path, given, fresh))
  await checkWritable(path)
  return new TopicStream({ ...fresh, ...saved, checkpoint: { path, everySeconds } })
}

/** Opens a stream from the file that its `save` wrote, or from the bytes that its `toBytes` gave. */
export async function loadTopicStream(
  source: string | URL | Uint8Array | ArrayBuffer,
  options?: LoadTopicStreamOptions,
): Promise<TopicStream> {
  const { tokenizer, ...running } = parseOptions('loadTopicStream', loadOptions, options)
  chooseBackend(running.backend)
  return new TopicStream({ ...(await readParts(source, tokenizer)), running })
}
