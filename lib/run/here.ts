// Runs a small task at once on the calling thread, for an answer that cannot wait.

import { runAtOnce } from '../data/steps.js'
import { bindKernels, chooseBackend } from '../kernels/backend.js'
import type { Task } from './task.js'

export function runHere<Input, Output>(task: Task<Input, Output>, input: Input): Output {
  const steps = task.run(input, {
    kernels: bindKernels(chooseBackend(), () => 1),
    *ranges(_step, items, work) {
      work(0, typeof items === 'number' ? items : items.length - 1)
      yield
    },
    progress() {},
    keep() {},
    atomically: (changes) => changes,
  })
  return runAtOnce(steps)
}
