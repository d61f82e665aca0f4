// What passes between the calling thread and a worker.

import type { ErrorCode } from '../errors.js'
import type { Order, Outcome } from './supervise.js'
import type { Progress } from './task.js'

export interface Request {
  task: string
  order: Order
}

export type Reply =
  | { type: 'ready' }
  | { type: 'progress'; progress: Progress }
  | { type: 'snapshot'; state: unknown }
  | { type: 'outcome'; outcome: Outcome<unknown> }
  // Cloning an error drops its class and its code.
  | { type: 'refusal'; code: ErrorCode; message: string }
  | { type: 'error'; error: unknown }
