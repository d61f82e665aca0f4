// A user's list of edges as branches of a tree.

import { CollapsarError, describe } from '../../errors.js'
import { type Branch, LINKED_PRIOR, type Lookup, ROOT, type TreeEdge } from './advice.js'

/** Some paths' probabilities would underflow beyond this. */
const MOST_DEPTH = 100

export function addOwnTree(
  caller: string,
  edges: readonly TreeEdge[],
  lookup: Lookup,
  branches: Branch[],
): void {
  const refuse = (problem: string) =>
    new CollapsarError('invalid-option', `${caller}: in the tree, ${problem}.`)
  const edgeTo = new Map<string, TreeEdge>()
  for (const edge of edges) {
    if (edge.node === undefined) continue
    if (edgeTo.has(edge.node))
      throw refuse(
        `two edges lead to the node ${describe(edge.node)}. Only a word may have several`,
      )
    edgeTo.set(edge.node, edge)
  }

  /** The node and those above it, from the top down. */
  function lineOf(node: string | undefined): string[] {
    const line: string[] = []
    for (let name = node; name !== undefined; name = edgeTo.get(name)?.parent) {
      if (line.includes(name))
        throw refuse(`the nodes ${describe(line.slice(0, line.indexOf(name) + 1))} form a cycle`)
      if (line.unshift(name) > MOST_DEPTH)
        throw refuse(`the node ${describe(node)} is more than ${MOST_DEPTH} levels down`)
    }
    return line
  }

  // Only nodes that lead to a word of the vocabulary become branches.
  const branchOf = new Map<string, number>()
  for (const { parent, node, word: name, prior } of edges) {
    const line = lineOf(node ?? parent)
    const word = name === undefined ? undefined : lookup(name)
    if (word === undefined) continue
    let above = ROOT
    for (const each of line) {
      if (!branchOf.has(each))
        branchOf.set(each, branches.push({ parent: above, prior: edgeTo.get(each)?.prior }) - 1)
      above = branchOf.get(each) as number
    }
    branches.push({
      parent: above,
      word,
      prior: prior ?? (above === ROOT ? undefined : LINKED_PRIOR),
    })
  }
}
