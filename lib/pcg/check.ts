// A sampler's verdict, with its reasons and remedies in words.

import type { Warning } from '../errors.js'
import {
  listed,
  parseSampler,
  type ResolvedStep,
  type SamplerDeclaration,
  stepName,
  without,
} from './declaration.js'
import type { SamplerDefinition, Values } from './definition.js'
import { nearestOrder, type OrderSearch } from './orders.js'
import { type Candidate, otherRepairs, type SamplerRepair, verified } from './repairs.js'
import { judge, type SamplerFailure, type Verdict } from './verdict.js'

export interface SamplerCheck {
  /**
   * `'proper'` keeps the target exactly. `'approximate'` does so only as its iterated steps grow
   * long. `'rejected'` is not proved to.
   */
  verdict: Verdict
  /** The verdict, its reason and the repairs. It numbers the steps from 1. */
  message: string
  /** Why it is not proper. */
  failure?: SamplerFailure
  /** The nearest order with a better verdict and no dead step, as indices of the steps. */
  order?: number[]
  /** `'gave-up'` is possible only beyond 16 steps. Absent for a proper sampler. */
  search?: 'found' | 'none' | 'gave-up'
  /** Each gives a better verdict. */
  repairs: SamplerRepair[]
  /** The indices of the steps that cannot affect the draws. */
  deadSteps: number[]
  warnings: Warning[]
}

function reasonOf(steps: readonly ResolvedStep[], { step, stale, after }: SamplerFailure): string {
  const cause = `${stepName(steps[after], after)} marginalized ${listed(stale)}`
  const them = stale.length > 1 ? 'them' : 'it'
  if (step === 'end') return `${cause}, and the sweep ends before any step draws ${them} again.`
  const own = without(stale, steps[step].given)
  const note = own.length > 0 ? ` An MH step starts from the old value of ${listed(own)}.` : ''
  return `${cause}, and ${stepName(steps[step], step)} reads ${them} before any step draws ${them} again.${note}`
}

function betterOrder(steps: readonly ResolvedStep[], verdict: Verdict): OrderSearch {
  const strict = nearestOrder(steps, 'strict')
  const isIterated = steps.some(({ kind }) => kind === 'iterated-mh')
  if (strict.order || verdict === 'approximate' || !isIterated) return strict
  return nearestOrder(steps, 'in-the-limit')
}

function reordering(steps: readonly ResolvedStep[], order: number[]): Candidate {
  const message = `Run the steps in the order ${order.map((index) => index + 1).join(', ')}.`
  return { kind: 'reorder', message, steps: order.map((index) => steps[index]) }
}

const OPENINGS = {
  approximate: 'The sampler is exact only in the limit of many iterations',
  rejected: 'The sampler may not keep its target',
}
const SEARCHES = {
  found: '',
  none: ' No order of these steps does better.',
  'gave-up': ' The search for a better order gave up.',
}

export function checkSteps(steps: readonly ResolvedStep[]): SamplerCheck {
  const { verdict, failure, deadSteps } = judge(steps)
  const warnings = deadSteps.map((index) => ({
    code: 'dead-step',
    message: `What ${stepName(steps[index], index)} draws is drawn again before anything reads it. Remove the step.`,
  }))
  if (verdict === 'proper' || !failure) {
    const message = 'The sampler is proper: if each step does as it declares, it keeps its target.'
    return { verdict, message, repairs: [], deadSteps, warnings }
  }
  const { order, gaveUp } = betterOrder(steps, verdict)
  const search = order ? 'found' : gaveUp ? 'gave-up' : 'none'
  const candidates = [...(order ? [reordering(steps, order)] : []), ...otherRepairs(steps, failure)]
  const repairs = verified(candidates).filter((repair) => repair.verdict !== verdict)
  const message = [
    `${OPENINGS[verdict]}: ${reasonOf(steps, failure)}${SEARCHES[search]} To repair it, do one of these:`,
    ...repairs.map((repair) => `- ${repair.message}`),
  ].join('\n')
  return {
    verdict,
    message,
    failure,
    ...(order && { order }),
    search,
    repairs,
    deadSteps,
    warnings,
  }
}

/**
 * Proves that a Gibbs sampler with marginalized steps keeps its target, or says where it may not.
 * It reads only what the steps declare.
 */
export function checkSampler<State extends Values<State>>(
  sampler: SamplerDeclaration | SamplerDefinition<State>,
): SamplerCheck {
  return checkSteps(parseSampler('checkSampler', sampler).steps)
}
