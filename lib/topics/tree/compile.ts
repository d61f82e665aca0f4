// Advice about words as the arrays that the kernel reads.

import { inSlices, type Steps } from '../../data/steps.js'
import { type Strings, stringAt, stringCount } from '../../data/strings.js'
import type { WordMatcher } from '../../data/word-matcher.js'
import { CollapsarError, counted, describe, type Warning } from '../../errors.js'
import type { WordTree } from '../../kernels/tree-counts.js'
import { UNASSIGNED } from '../../kernels/tree-tokens.js'
import { type Advice, type Branch, type Lookup, ROOT } from './advice.js'
import { addLinks } from './links.js'
import { addOwnTree } from './own-tree.js'

export interface CompiledTree extends WordTree {
  /** The edges that are not straight from the root to a word come first. */
  innerEdges: number
}

const isRootLeaf = ({ parent, word }: Branch) => parent === ROOT && word !== undefined

/** Words that no branch has hang from the root. */
export function* compileBranches(
  given: Branch[],
  wordCount: number,
  beta: number,
): Steps<CompiledTree> {
  const branches = [...given]
  const placed = new Set(given.map(({ word }) => word))
  for (let word = 0; word < wordCount; word++)
    if (!placed.has(word)) branches.push({ parent: ROOT, word })
  const innerEdges = given.filter((branch) => !isRootLeaf(branch)).length
  const free = { inner: 0, outer: innerEdges }
  const edgeOf = Uint32Array.from(
    branches,
    (branch) => free[isRootLeaf(branch) ? 'outer' : 'inner']++,
  )
  yield

  const [wordsBelow, priors, priorsBelow] = [0, 1, 2].map(() => new Float64Array(branches.length))
  const pathStarts = new Uint32Array(wordCount + 1)
  let rootPrior = 0
  for (let at = branches.length - 1; at >= 0; at--) {
    const { parent, word, prior } = branches[at]
    if (word !== undefined) {
      wordsBelow[at] = 1
      pathStarts[word + 1]++
    }
    priors[edgeOf[at]] = prior ?? beta * wordsBelow[at]
    if (parent === ROOT) {
      rootPrior += priors[edgeOf[at]]
    } else {
      wordsBelow[parent] += wordsBelow[at]
      priorsBelow[edgeOf[parent]] += priors[edgeOf[at]]
    }
  }
  for (let word = 0; word < wordCount; word++) pathStarts[word + 1] += pathStarts[word]
  const nextPath = pathStarts.slice()
  const leaves = new Uint32Array(pathStarts[wordCount])
  for (const [at, { word }] of branches.entries())
    if (word !== undefined) leaves[nextPath[word]++] = at

  const edges: number[] = []
  const edgeStarts = new Uint32Array(leaves.length + 1)
  const priorShares = new Float64Array(wordCount)
  const addPaths = (from: number, to: number) => {
    for (let path = from; path < to; path++) {
      const line: number[] = []
      let share = 1
      for (let at = leaves[path]; at !== ROOT; at = branches[at].parent) {
        const { parent } = branches[at]
        line.unshift(edgeOf[at])
        share *= priors[edgeOf[at]] / (parent === ROOT ? rootPrior : priorsBelow[edgeOf[parent]])
      }
      priorShares[branches[leaves[path]].word as number] += share
      edgeStarts[path + 1] = edges.push(...line)
    }
  }
  yield* inSlices(leaves.length, addPaths, 4096)
  const sizes = { edgeCount: branches.length, pathCount: leaves.length, innerEdges }
  return {
    ...sizes,
    pathStarts,
    edgeStarts,
    edges: Uint32Array.from(edges),
    priors,
    priorsBelow,
    rootPrior,
    priorShares,
  }
}

export function* compileAdvice(
  caller: string,
  { links = {}, tree = [] }: Advice,
  beta: number,
  vocabulary: Strings,
  matcher: WordMatcher,
): Steps<{ tree: CompiledTree; warnings: Warning[] }> {
  const found = new Map<string, number | undefined>()
  const lookup: Lookup = (word) => {
    if (!found.has(word)) found.set(word, matcher.indexOfWord(word))
    return found.get(word)
  }
  const branches: Branch[] = []
  addLinks(caller, links, lookup, beta, branches)
  yield
  addOwnTree(caller, tree, lookup, branches)
  const compiled = yield* compileBranches(branches, stringCount(vocabulary), beta)
  const crowded = compiled.pathStarts.findIndex(
    (start, word, starts) => starts[word + 1] - start > UNASSIGNED,
  )
  if (crowded >= 0) {
    const message = `${caller}: the word ${describe(stringAt(vocabulary, crowded))} has more than ${UNASSIGNED} places in the tree.`
    throw new CollapsarError('too-large', message)
  }
  const missing = [...found.keys()].filter((word) => found.get(word) === undefined)
  const message = `The vocabulary lacks ${counted(missing.length, 'linked word')}, which had no effect: ${describe(missing)}. A word may have been pruned, or be a stop word.`
  return {
    tree: compiled,
    warnings: missing.length > 0 ? [{ code: 'unknown-links', message }] : [],
  }
}
