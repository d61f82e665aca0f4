// Whether a fixed scan keeps its target, by the rules of van Dyk and Park (2008) and van Dyk and
// Jiao (2015). From a draw of the target, the variables that a step draws or is given have their
// true joint law afterwards, so long as all that it read had theirs. The others have gone stale.

import { type ResolvedStep, without } from './declaration.js'

export type Verdict = 'proper' | 'approximate' | 'rejected'

export interface SamplerFailure {
  /** The index of the step that reads a stale value, or `'end'` if the sweep ends with one. */
  step: number | 'end'
  stale: string[]
  /** The index of the step that marginalized them. */
  after: number
}

/** Iterated steps are taken for what they are, or for the direct draws that they stand in for. */
export type Reading = 'strict' | 'in-the-limit'

export function needsOf({ kind, draw, given }: ResolvedStep, reading: Reading): readonly string[] {
  const isDirect = kind === 'direct' || (kind === 'iterated-mh' && reading === 'in-the-limit')
  return isDirect ? given : [...draw, ...given]
}

/** The steps whose draws are all replaced before anything reads them. */
function deadStepsOf(steps: readonly ResolvedStep[], reading: Reading): number[] {
  const dead: number[] = []
  const replaced = new Set<string>()
  for (let index = steps.length - 1; index >= 0; index--) {
    const step = steps[index]
    if (step.draw.every((variable) => replaced.has(variable))) {
      dead.unshift(index)
      continue
    }
    for (const variable of step.draw) replaced.add(variable)
    for (const variable of needsOf(step, reading)) replaced.delete(variable)
  }
  return dead
}

/** What a step reads of those that the one before it marginalized. */
function staleIn(step: ResolvedStep, before: ResolvedStep, reading: Reading): string[] {
  return without(before.marginalize, without(before.marginalize, needsOf(step, reading)))
}

function track(steps: readonly ResolvedStep[], reading: Reading) {
  const deadSteps = deadStepsOf(steps, reading)
  const live = [...steps.keys()].filter((index) => !deadSteps.includes(index))
  let failure: SamplerFailure | undefined
  for (const [at, after] of live.entries()) {
    const step = at + 1 < live.length ? live[at + 1] : 'end'
    const stale =
      step === 'end' ? [...steps[after].marginalize] : staleIn(steps[step], steps[after], reading)
    if (stale.length > 0) failure ??= { step, stale, after }
  }
  return { deadSteps, failure }
}

/** An approximate sampler's failure is the one that its iterations only make small. */
export function judge(steps: readonly ResolvedStep[]): {
  verdict: Verdict
  deadSteps: number[]
  failure?: SamplerFailure
} {
  const strict = track(steps, 'strict')
  if (!strict.failure) return { verdict: 'proper', deadSteps: strict.deadSteps }
  const limit = track(steps, 'in-the-limit')
  return limit.failure ? { verdict: 'rejected', ...limit } : { verdict: 'approximate', ...strict }
}
