// Worker threads, started when needed and kept for a while.

import { existsSync } from 'node:fs'
import { Worker } from 'node:worker_threads'
import { canShareMemory } from '../data/memory.js'
import { CollapsarError, messageOf } from '../errors.js'
import { fromEnvironment, oneOf } from '../options.js'
import { packageFile } from '../package-files.js'
import type { Reply, Request } from './messages.js'
import type { Listener, Outcome } from './supervise.js'

// An idle worker never collects its garbage, so ending it is what frees its last job's memory.
const IDLE_MS = 5000

const idle: { worker: Worker; timer: NodeJS.Timeout }[] = []

/** Undefined until first asked for, and null where workers cannot run. */
let entry: string | null | undefined

function findEntry(): string | null {
  const path = packageFile('dist/worker.js')
  return canShareMemory && path !== undefined && existsSync(path) ? path : null
}

export function workersAvailable(): boolean {
  if (fromEnvironment('COLLAPSAR_EXECUTION', oneOf('worker', 'inline')) === 'inline') return false
  if (entry === undefined) entry = findEntry()
  return entry !== null
}

async function startWorker(): Promise<Worker | undefined> {
  try {
    // Flags such as --input-type and --inspect are for the main thread, and would break a worker.
    const { NODE_OPTIONS: _, ...env } = process.env
    const worker = new Worker(entry as string, { execArgv: [], env, name: 'collapsar' })
    await new Promise((resolve, reject) => {
      worker.once('message', resolve).on('error', reject).once('exit', reject)
    })
    return worker.on('exit', () => takeFromIdle(worker))
  } catch {
    entry = null
    return undefined
  }
}

function takeFromIdle(worker: Worker): Worker {
  const at = idle.findIndex((resting) => resting.worker === worker)
  if (at >= 0) clearTimeout(idle.splice(at, 1)[0].timer)
  return worker
}

/** A worker is slow to start, so an abort does not wait for it, and leaves it to the pool. */
function startUnlessAborted(signal: AbortSignal): Promise<Worker | undefined> {
  return new Promise((resolve, reject) => {
    const onAbort = () => reject(signal.reason)
    signal.addEventListener('abort', onAbort)
    startWorker().then((worker) => {
      signal.removeEventListener('abort', onAbort)
      if (worker && signal.aborted) release(worker)
      resolve(worker)
    })
  })
}

/** A worker for one request, or undefined if the work has to run inline. */
export async function acquireWorker(signal: AbortSignal): Promise<Worker | undefined> {
  if (!workersAvailable()) return undefined
  const resting = idle.at(-1)
  const worker = resting ? takeFromIdle(resting.worker) : await startUnlessAborted(signal)
  worker?.ref()
  return worker
}

function release(worker: Worker): void {
  worker.unref()
  const timer = setTimeout(() => takeFromIdle(worker).terminate(), IDLE_MS).unref()
  idle.push({ worker, timer })
}

/** Runs one request, then returns the worker to the pool. */
export function runInWorker(
  worker: Worker,
  request: Request,
  listener: Listener,
): Promise<Outcome<unknown>> {
  return new Promise((resolve, reject) => {
    const detach = () => worker.off('message', onReply).off('error', onDeath).off('exit', onDeath)
    function onDeath(cause: unknown) {
      detach()
      const reason = typeof cause === 'number' ? `exit code ${cause}` : messageOf(cause)
      reject(new CollapsarError('worker-failed', `A worker thread stopped: ${reason}.`, { cause }))
    }
    function onReply(reply: Reply) {
      if (reply.type === 'progress') return listener.onProgress(reply.progress)
      if (reply.type === 'snapshot') return listener.onSnapshot(reply.state)
      release(detach())
      if (reply.type === 'outcome') resolve(reply.outcome)
      if (reply.type === 'refusal') reject(new CollapsarError(reply.code, reply.message))
      if (reply.type === 'error') reject(reply.error)
    }
    try {
      worker.postMessage(request)
      worker.on('message', onReply).on('error', onDeath).on('exit', onDeath)
    } catch (error) {
      release(worker)
      reject(error)
    }
  })
}
