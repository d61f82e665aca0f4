import { chooseBackend } from '../kernels/backend.js'
import { threadBudget } from './budget.js'
import { workersAvailable } from './pool.js'

export interface Runtime {
  backend: 'native' | 'typescript'
  /** The instruction set in use. `'baseline'` is SSE2 or NEON; TypeScript has `'none'`. */
  simd: 'avx512' | 'avx2' | 'baseline' | 'none'
  /** The budget that all fits share. */
  threads: number
  /** Whether fits run in worker threads, or in short slices on the calling thread. */
  execution: 'worker' | 'inline'
  /** Why the native addon is not in use, where it was wanted. */
  fallbackReason?: string
}

/** How a fit with default options would run here. */
export function runtime(): Runtime {
  const execution = workersAvailable() ? 'worker' : 'inline'
  return { ...chooseBackend(), threads: threadBudget(), execution }
}
