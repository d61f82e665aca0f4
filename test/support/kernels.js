// Kernels and tasks outside the runner.

import { runAtOnce } from '../../dist/data/steps.js'
import { bindKernels, chooseBackend } from '../../dist/kernels/backend.js'
import { mutant } from './mutants.js'

const ALL_SETS = ['baseline', 'avx2', 'avx512']

/** The instruction sets that this machine can run. */
export const INSTRUCTION_SETS = ALL_SETS.slice(
  0,
  ALL_SETS.indexOf(chooseBackend('native').simd) + 1,
)

export const twinKernels = bindKernels(chooseBackend('typescript'), () => 1)

export function nativeKernels(simd = INSTRUCTION_SETS.at(-1), threads = 1) {
  return bindKernels({ backend: 'native', simd }, () => threads)
}

export const BACKENDS = [
  { backend: 'native', kernels: nativeKernels() },
  { backend: 'typescript', kernels: twinKernels },
]

/** The native kernels, but for one twin with a bug: `from` replaced by `to`. */
export function kernelsWithBug(file, name, from, to) {
  return { ...nativeKernels(), [name]: mutant(`kernels/${file}.js`, from, to)[name] }
}

/** A task's context that cuts no ranges, and shows `onState` every state that is offered. */
export function plainContext({ kernels = nativeKernels(), onState = () => {} } = {}) {
  return {
    kernels,
    *ranges(_step, items, work) {
      work(0, typeof items === 'number' ? items : items.length - 1)
      yield
    },
    progress() {},
    keep: onState,
    atomically: (steps) => steps,
  }
}

export function runTask(task, input, options) {
  return runAtOnce(task.run(input, plainContext(options)))
}
