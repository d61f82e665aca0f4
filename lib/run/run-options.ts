// The options that every fit and every batch query takes.

import { type BackendOption, backendRule } from '../kernels/backend.js'
import {
  callback,
  filePath,
  isBetween,
  optional,
  optionGroup,
  rule,
  wholeNumber,
} from '../options.js'
import { threadsRule } from './budget.js'
import type { Progress } from './task.js'

/** How work is run. None of these changes the result. */
export interface RunOptions {
  /** The most threads to use. Default: `COLLAPSAR_THREADS`, or every core. */
  threads?: number
  /** Default: `COLLAPSAR_BACKEND`, or `'auto'`, which is native where the addon loads. */
  backend?: BackendOption
  /** Stops the work, which then rejects with the signal's reason. Default: none. */
  signal?: AbortSignal
  /** Called at most about 30 times a second. If it throws, the work stops with that error. Default: none. */
  onProgress?: (progress: Progress) => void
}

export interface CheckpointOptions {
  /** The file to write, and to resume from if it exists. */
  path: string | URL
  /** Default: 60. */
  everySeconds?: number
}

export interface FitOptions extends RunOptions {
  /** A whole number from 0 to 2^53 - 1. Default: drawn at random, and recorded in `settings`. */
  seed?: number
  /** Saves the fit as it goes. Running it again resumes, to the answer of an unbroken run. Default: none. */
  checkpoint?: CheckpointOptions
}

export const seedRule = wholeNumber(0, Number.MAX_SAFE_INTEGER)

export const runOptionRules = optional({
  threads: threadsRule,
  backend: backendRule,
  signal: rule<AbortSignal>('an AbortSignal', (value) => value instanceof AbortSignal),
  onProgress: callback<(progress: Progress) => void>(),
})

export const fitOptionRules = {
  ...runOptionRules,
  ...optional({
    seed: seedRule,
    checkpoint: optionGroup({
      path: filePath,
      ...optional({
        everySeconds: rule<number>('a number of seconds, 0 or more', (value) =>
          isBetween(value, 0, Infinity),
        ),
      }),
    }),
  }),
}
