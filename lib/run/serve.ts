// The worker's side of the pool.

import type { MessagePort } from 'node:worker_threads'
import { runAtOnce } from '../data/steps.js'
import { CollapsarError } from '../errors.js'
import { separateArrays } from '../store/content.js'
import type { Reply, Request } from './messages.js'
import { type Listener, supervise } from './supervise.js'
import type { Task } from './task.js'

// Nothing interrupts a native call, so this bounds the delay of an abort or an exit.
const WORKER_SLICE_MS = 50

export function serve(port: MessagePort, tasks: readonly Task<never, unknown>[]): void {
  const reply = (message: Reply, moved?: ArrayBuffer[]) => port.postMessage(message, moved)
  const listener: Listener = {
    onProgress: (progress) => reply({ type: 'progress', progress }),
    onSnapshot(state) {
      const buffers = separateArrays(state).arrays.map(({ array }) => array.buffer as ArrayBuffer)
      reply({ type: 'snapshot', state }, buffers)
    },
  }

  port.on('message', (request: Request) => {
    try {
      const task = tasks.find(({ name }) => name === request.task) as Task<unknown, unknown>
      if (!task) throw new Error(`The registry has no task named ${request.task}`)
      const outcome = runAtOnce(supervise(task, request.order, listener, WORKER_SLICE_MS))
      reply({ type: 'outcome', outcome })
    } catch (error) {
      if (error instanceof CollapsarError)
        reply({ type: 'refusal', code: error.code, message: error.message })
      else reply({ type: 'error', error })
    }
  })
  reply({ type: 'ready' })
}
