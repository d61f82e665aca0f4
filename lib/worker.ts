// The entry of a pooled worker thread.

import { parentPort } from 'node:worker_threads'
import { KINDS } from './registry.js'
import { serve } from './run/serve.js'

const tasks = Object.values(KINDS).flatMap((kind) => kind.tasks)

if (parentPort) serve(parentPort, tasks)
