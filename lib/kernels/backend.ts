// Chooses between the addon and the twins, and binds the kernels of that choice.

import { CollapsarError, messageOf } from '../errors.js'
import { fromEnvironment, oneOf } from '../options.js'
import { loadAddon } from './addon.js'
import { type Kernels, twins } from './contract.js'

const INSTRUCTION_SETS = ['baseline', 'avx2', 'avx512'] as const

export type BackendOption = 'auto' | 'native' | 'typescript'

export const backendRule = oneOf('auto', 'native', 'typescript')

export type Backend =
  | { backend: 'native'; simd: (typeof INSTRUCTION_SETS)[number] }
  | { backend: 'typescript'; simd: 'none'; fallbackReason?: string }

export function chooseBackend(option?: BackendOption): Backend {
  const wanted = option ?? fromEnvironment('COLLAPSAR_BACKEND', backendRule) ?? 'auto'
  const limit = fromEnvironment('COLLAPSAR_SIMD', oneOf(...INSTRUCTION_SETS)) ?? 'avx512'
  if (wanted === 'typescript') return { backend: 'typescript', simd: 'none' }
  const { addon, reason } = loadAddon()
  if (addon) {
    const set = Math.min(addon.bestInstructionSet, INSTRUCTION_SETS.indexOf(limit))
    return { backend: 'native', simd: INSTRUCTION_SETS[set] }
  }
  if (wanted === 'native') throw nativeUnavailable(reason)
  return { backend: 'typescript', simd: 'none', fallbackReason: reason }
}

/** `threads` is asked before every call, since a fit's share of the budget changes as it runs. */
export function bindKernels(choice: Backend, threads: () => number): Kernels {
  if (choice.backend === 'typescript') return { ...twins, prepareTable: () => 0 }
  const { addon, reason } = loadAddon()
  if (!addon) throw nativeUnavailable(reason)
  const set = INSTRUCTION_SETS.indexOf(choice.simd)
  const kernels = { ...twins, prepareTable: addon.prepareTable }
  for (const name of Object.keys(twins) as (keyof typeof twins)[]) {
    kernels[name] = (job: unknown, from: number, to: number) => {
      try {
        addon[name](job, from, to, threads(), set)
      } catch (cause) {
        throw kernelFailed(name, cause)
      }
    }
  }
  return kernels
}

function nativeUnavailable(reason: string): CollapsarError {
  const advice = "The backend 'auto' falls back to TypeScript, with the same results."
  return new CollapsarError(
    'native-unavailable',
    `The backend 'native' is not available. ${reason} ${advice}`,
  )
}

function kernelFailed(name: string, cause: unknown): CollapsarError {
  const advice = 'Memory ran out, or a loaded file was altered, or this is a bug in Collapsar.'
  const message = `The kernel ${name} stopped: ${messageOf(cause)}. ${advice}`
  return new CollapsarError('kernel-failed', message, { cause })
}
