// An automaton's edges as a user sees them, and as DOT.

import { printable } from '../../errors.js'
import type { Alphabet, SequenceSymbol } from '../alphabet.js'
import { type EdgeCounts, totalsBy } from './edges.js'

export interface AutomatonEdge {
  from: number
  /** Both are `null` on an edge that ends a sequence. */
  symbol: SequenceSymbol | null
  to: number | null
  /** How often the fitted sequences take it. A variational method gives an expectation. */
  count: number
  /** Its share of the steps that leave `from`. */
  probability: number
}

export interface GraphOptions {
  /** Leave out the least taken edges, so long as this share of all steps is kept. Default: 0.99. */
  coverage?: number
  /** The most edges. Default: no limit. */
  count?: number
}

export function busiestEdges(
  edges: EdgeCounts,
  stateCount: number,
  alphabet: Alphabet,
  { coverage = 0.99, count: most = Infinity }: GraphOptions,
): AutomatonEdge[] {
  const { symbols, sources, targets, counts } = edges
  const visits = totalsBy(edges, stateCount + 1, (edge) => sources[edge])
  const order = [...counts.keys()]
    .filter((edge) => counts[edge] > 0)
    .sort((a, b) => counts[b] - counts[a])
  let wanted =
    coverage === 1 ? Infinity : coverage * visits.reduce((total, count) => total + count, 0)
  const kept: AutomatonEdge[] = []
  for (const edge of order) {
    if (wanted <= 0 || kept.length === most) break
    const symbol = alphabet.symbolOf(symbols[edge]) ?? null
    const [from, count] = [sources[edge], counts[edge]]
    kept.push({
      from,
      symbol,
      to: symbol === null ? null : targets[edge],
      count,
      probability: count / visits[from],
    })
    wanted -= count
  }
  return kept
}

/** Graphviz reads backslashes and HTML entities in a label. */
function quoted(text: string): string {
  return `"${printable(text).toWellFormed().replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')}"`
}

export function dotOf(edges: AutomatonEdge[], start: number): string {
  const lines = edges.map(({ from, symbol, to, probability }) => {
    const label = `${symbol === null ? '' : `${symbol} `}${(100 * probability).toFixed(0)}%`
    return `  ${from} -> ${to ?? 'end'} [label=${quoted(label)}];`
  })
  const nodes = ['node [shape=circle];', `${start} [style=bold];`, 'end [shape=doublecircle];']
  return [
    'digraph automaton {',
    '  rankdir=LR;',
    ...nodes.map((line) => `  ${line}`),
    ...lines,
    '}\n',
  ].join('\n')
}
