// `collapsar topics --stream`: learns from documents as they come, and shows the topics now and then.

import type { Command } from 'commander'
import {
  CollapsarError,
  createTopicStream,
  type DocumentInput,
  type TopicStream,
  type TopicStreamOptions,
} from '../index.js'
import { saveOrRescue } from './destinations.js'
import { type FitFlags, Interrupted, untilInterrupted } from './fitting.js'
import { numberOrText, pick, positiveCount, RUN_FLAGS } from './flags.js'
import { printWarnings } from './output.js'
import { writeReports } from './report.js'
import { printTopicModel, type SummaryFlags } from './topic-summary.js'

const OWN_OPTIONS = [
  'batchSize',
  'sweeps',
  'decay',
  'delay',
  'halfLife',
  'prefix',
  'redraws',
  'reservoir',
  'particles',
  'resampleAt',
] as const

/** Those that mean nothing without `--stream`. */
export const STREAM_FLAGS = [...OWN_OPTIONS, 'snapshotEvery'] as const

export interface StreamFlags extends Pick<TopicStreamOptions, (typeof OWN_OPTIONS)[number]> {
  stream?: boolean
  snapshotEvery?: number
}

const USUAL_SNAPSHOT_EVERY = 10_000
const MOST_WAITING = 4096

export function addStreamFlags(command: Command): Command {
  const valued = (flag: string, description: string) =>
    command.option(flag, description, numberOrText)
  command
    .optionsGroup(
      'Streams (--method gibbs-em, variational-em, either with ++, online-hdp, o-lda, incremental-gibbs or particle-filter):',
    )
    .option('--stream', 'learn as documents come, by default from standard input')
    .option(
      '--snapshot-every <documents>',
      'print and save this often (default: 10000)',
      positiveCount,
    )
  valued('--batch-size <documents>', 'online EM: the documents in a step (default: 100)')
  valued('--sweeps <count>', 'online EM: sweeps over each document (default: 12)')
  valued('--decay <power>', 'online EM: how fast the steps shrink (default: 0.7)')
  valued('--delay <steps>', 'online EM: how late they start to (default: 1)')
  valued('--half-life <documents>', 'online EM: forget at least this fast')
  valued('--prefix <documents>', 'token samplers: fit these as a batch first (default: 100)')
  valued('--redraws <tokens>', 'token samplers: how many old ones to redraw (default: 4 or 30)')
  valued('--reservoir <tokens>', 'token samplers: how many to retain, or all')
  valued('--particles <count>', 'the particle filter: how many (default: 100)')
  return valued('--resample-at <share>', 'the particle filter: when to resample (default: 0.2)')
}

/** Gives whatever has come whenever it is asked, so that neither a trickle nor a flood has to wait. */
async function* asTheyCome(source: AsyncIterable<DocumentInput>, signal: AbortSignal) {
  let waiting: DocumentInput[] = []
  let ending: { error?: unknown } | undefined
  let [onArrival, onRoom] = [() => {}, () => {}]
  const end = (how: { error?: unknown }) => {
    ending ??= how
    onArrival()
  }
  const read = async () => {
    for await (const document of source) {
      if (ending) return
      waiting.push(document)
      onArrival()
      if (waiting.length >= MOST_WAITING) await new Promise<void>((resolve) => (onRoom = resolve))
    }
  }
  read().then(
    () => end({}),
    (error) => end({ error }),
  )
  signal.addEventListener('abort', () => end({ error: signal.reason }))
  while (waiting.length > 0 || !ending) {
    if (waiting.length === 0) await new Promise<void>((resolve) => (onArrival = resolve))
    const documents = waiting
    waiting = []
    onRoom()
    yield documents
  }
  if ('error' in ending) throw ending.error
}

type Flags = FitFlags & SummaryFlags & StreamFlags

async function show(stream: TopicStream, flags: Flags, warned: Set<string>): Promise<void> {
  const model = await stream.snapshot()
  printWarnings(model.warnings.filter(({ code }) => !warned.has(code)))
  for (const { code } of model.warnings) warned.add(code)
  try {
    if (flags.out !== undefined) await saveOrRescue(model, flags.out, true)
    await writeReports(model, flags)
  } finally {
    await printTopicModel(model, flags)
  }
}

/** However the input ends, what was learned until then is shown and saved. */
export async function runStream(
  source: AsyncIterable<DocumentInput>,
  options: TopicStreamOptions,
  flags: Flags,
): Promise<void> {
  const { checkpoint: path, checkpointEverySeconds: everySeconds } = flags
  const { snapshotEvery = USUAL_SNAPSHOT_EVERY } = flags
  const stream = await createTopicStream({
    ...options,
    ...pick(flags, [...OWN_OPTIONS, ...RUN_FLAGS, 'seed']),
    checkpoint: path === undefined ? undefined : { path, everySeconds },
  })
  const warned = new Set<string>()
  let shownAt: number | undefined
  const showIfNew = async () => {
    if (stream.tokenCount === 0 || shownAt === stream.documentCount) return
    shownAt = stream.documentCount
    await show(stream, flags, warned)
  }
  try {
    await untilInterrupted(path, async (signal) => {
      try {
        for await (const documents of asTheyCome(source, signal)) {
          while (documents.length > 0) {
            await stream.add(
              documents.splice(0, snapshotEvery - (stream.documentCount % snapshotEvery)),
            )
            if (stream.documentCount % snapshotEvery === 0) await showIfNew()
          }
        }
      } finally {
        if (path !== undefined) await stream.save(path)
        await showIfNew()
      }
    })
  } catch (error) {
    // A pipe that stays open would keep the process alive.
    if (error instanceof Interrupted || error instanceof CollapsarError) process.stdin.destroy()
    throw error
  }
  if (stream.tokenCount === 0) throw new CollapsarError('empty-corpus', 'The input had no words.')
}
