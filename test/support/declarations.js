// Samplers in a shorthand, and their exact effect on a target of binary variables.

import { range } from './matrices.js'

const KINDS = { '~': 'mh', '*': 'iterated-mh' }

/** Steps are parted by `;`. `a b/c` draws a and b with c marginalized. `~` is MH, and `*` iterated. */
export function declared(text) {
  const words = (part = '') => part.split(' ').filter(Boolean)
  const steps = text.split(';').map((step) => {
    const [, mark, draw, marginalize] = /^\s*([~*]?)([^/]*)(?:\/(.*))?$/.exec(step)
    return { kind: KINDS[mark] ?? 'direct', draw: words(draw), marginalize: words(marginalize) }
  })
  return { variables: [...new Set(steps.flatMap(({ draw }) => draw))], steps }
}

export function permutationsOf(items) {
  if (items.length < 2) return [items]
  return items.flatMap((item, at) =>
    permutationsOf(items.toSpliced(at, 1)).map((rest) => [item, ...rest]),
  )
}

/** ‖pK − p‖₁ for one sweep. A state is a set of bits, and MH proposes uniformly. */
export function driftOf({ variables, steps }, target) {
  const states = range(target.length)
  const maskOf = (names) => names.reduce((mask, name) => mask | (1 << variables.indexOf(name)), 0)
  let law = target
  for (const { kind, draw, marginalize } of steps) {
    const [drawn, hidden] = [maskOf(draw), maskOf(marginalize)]
    const margin = target.map(() => 0)
    for (const state of states) margin[state & ~hidden] += target[state]
    const next = target.map(() => 0)
    for (const from of states) {
      const reachable = states.filter((to) => (to & ~drawn) === (from & ~drawn))
      const total = reachable.reduce((sum, to) => sum + margin[to & ~hidden], 0)
      for (const to of reachable) {
        const accepted = Math.min(1, margin[to & ~hidden] / margin[from & ~hidden])
        const chance =
          kind === 'direct' ? margin[to & ~hidden] / total : accepted / reachable.length
        next[to] += law[from] * chance
        if (kind !== 'direct') next[from] += (law[from] * (1 - accepted)) / reachable.length
      }
    }
    law = next
  }
  return law.reduce((sum, chance, state) => sum + Math.abs(chance - target[state]), 0)
}
