// Changes to a sampler's steps that make it pass. Each is checked before it is offered.

import {
  listed,
  type ResolvedStep,
  type StepDeclaration,
  stepName,
  without,
} from './declaration.js'
import { judge, type SamplerFailure } from './verdict.js'

export interface SamplerRepair {
  kind: 'reorder' | 'marginalize' | 'split' | 'direct' | 'joint-mh' | 'iterate' | 'redraw'
  message: string
  /** The whole sampler afterwards, without callbacks. */
  steps: StepDeclaration[]
  verdict: 'proper' | 'approximate'
}

export interface Candidate extends Pick<SamplerRepair, 'kind' | 'message'> {
  steps: readonly ResolvedStep[]
}

function declared({ name, draw, marginalize, kind, iterations }: ResolvedStep): StepDeclaration {
  return {
    ...(name !== undefined && { name }),
    draw: [...draw],
    marginalize: [...marginalize],
    kind,
    ...(kind === 'iterated-mh' && iterations !== undefined && { iterations }),
  }
}

export function verified(candidates: Candidate[]): SamplerRepair[] {
  return candidates.flatMap(({ kind, message, steps }) => {
    const { verdict } = judge(steps)
    return verdict === 'rejected' ? [] : [{ kind, message, steps: steps.map(declared), verdict }]
  })
}

/** Draws the stale variables afresh wherever they are read. That always works. */
function redrawing(steps: readonly ResolvedStep[]): Candidate {
  const repaired = [...steps]
  const advice: string[] = []
  for (let { failure } = judge(repaired); failure; { failure } = judge(repaired)) {
    const { step, stale, after } = failure
    const before = repaired[after]
    const marginalize = without(before.marginalize, stale)
    const given = [...before.draw, ...before.given]
    const at = step === 'end' ? repaired.length : step
    const index = steps.indexOf(repaired[at])
    const place = index < 0 ? 'at the end' : `just before ${stepName(steps[index], index)}`
    const aside = marginalize.length > 0 ? `, with ${listed(marginalize)} marginalized` : ''
    advice.push(`of ${listed(stale)} ${place}${aside}`)
    repaired.splice(at, 0, { kind: 'direct', draw: stale, given, marginalize })
  }
  return { kind: 'redraw', message: `Add a direct draw ${advice.join('; and ')}.`, steps: repaired }
}

/** Other forms of the step that fails. */
function rewritings(steps: readonly ResolvedStep[], { step: index, stale, after }: SamplerFailure) {
  if (index === 'end') return []
  const [step, before] = [steps[index], steps[after]]
  const name = stepName(step, index)
  const conditioned = without(stale, step.draw)
  const own = without(stale, conditioned)
  const reduced = {
    ...step,
    given: without(step.given, conditioned),
    marginalize: [...step.marginalize, ...conditioned],
  }
  const candidate = (kind: Candidate['kind'], message: string, ...others: ResolvedStep[]) => ({
    kind,
    message,
    steps: steps.toSpliced(index, 1, ...others),
  })
  if (own.length === 0) {
    return [candidate('marginalize', `Marginalize ${listed(stale)} in ${name} too.`, reduced)]
  }

  const aside = conditioned.length > 0 ? `, with ${listed(conditioned)} marginalized` : ''
  const candidates: Candidate[] = []
  const current = without(step.draw, own)
  if (current.length > 0) {
    const move = { ...reduced, draw: current, marginalize: [...reduced.marginalize, ...own] }
    const given = [...reduced.given, ...current]
    const draw = { kind: 'direct' as const, draw: own, given, marginalize: reduced.marginalize }
    const message = `Split ${name}${aside}: move ${listed(current)} with ${listed(own)} marginalized, and then draw ${listed(own)} directly.`
    candidates.push(candidate('split', message, move, draw))
  }
  const direct = { ...reduced, kind: 'direct' as const }
  candidates.push(candidate('direct', `Make ${name} a direct draw${aside}.`, direct))
  if (before.kind === 'direct' && current.length === 0) {
    const draw = [...before.draw, ...own]
    const marginalize = without(before.marginalize, own)
    const joint = { kind: 'joint-mh' as const, draw, given: before.given, marginalize }
    candidates.push({
      kind: 'joint-mh',
      message: `Join ${stepName(before, after)} and ${name} in one 'joint-mh' step${aside}. That needs the normalized conditional density of ${listed(own)}.`,
      steps: steps.toSpliced(index, 1).with(after, joint),
    })
  }
  if (step.kind !== 'iterated-mh' || conditioned.length > 0) {
    const message = `Make ${name} 'iterated-mh'${aside}, which is exact only in the limit of many iterations.`
    candidates.push(candidate('iterate', message, { ...reduced, kind: 'iterated-mh' }))
  }
  return candidates
}

export function otherRepairs(steps: readonly ResolvedStep[], failure: SamplerFailure): Candidate[] {
  return [...rewritings(steps, failure), redrawing(steps)]
}
