// What a user says about words, as options: links, or a tree of their own.

import * as v from 'valibot'
import { isStringList } from '../../data/text-settings.js'
import { nonEmptyText, numberIn, optional, optionGroup, rule } from '../../options.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'

export interface WordLinks {
  /** Lists of words that every topic should use alike. */
  must?: readonly (readonly string[])[]
  /** Lists of words of which no topic should use more than one. */
  cannot?: readonly (readonly string[])[]
}

/** An edge down to a word or to a named node. A word may be below several nodes, as its senses. */
export type TreeEdge = {
  /** Default: the root, which also takes every node and word that no edge leads to. */
  parent?: string
  /** Default: 100 for a word below a node, and otherwise `beta` for each word that it leads to. */
  prior?: number
} & ({ word: string; node?: never } | { node: string; word?: never })

export interface Advice {
  links?: WordLinks
  tree?: readonly TreeEdge[]
}

const listsRule = rule<readonly (readonly string[])[]>(
  'a list of lists, each of two words or more',
  (value) => Array.isArray(value) && value.every((list) => isStringList(list) && list.length >= 2),
)

const edgeRule = v.pipe(
  optionGroup(
    optional({
      parent: nonEmptyText,
      word: nonEmptyText,
      node: nonEmptyText,
      prior: numberIn(SMALLEST_PRIOR, LARGEST_PRIOR),
    }),
  ),
  v.check(
    ({ word, node }) => (word === undefined) !== (node === undefined),
    'an edge with either "word" or "node"',
  ),
  v.transform((edge) => edge as TreeEdge),
)

export const adviceRules = {
  links: optionGroup(optional({ must: listsRule, cannot: listsRule })),
  tree: v.array(edgeRule, 'a list of edges'),
}

/** An edge of the tree that is being built. */
export interface Branch {
  /** An earlier branch's index, or `ROOT`. */
  parent: number
  /** Without one, it is beta for each word below. */
  prior?: number
  word?: number
}

export const ROOT = -1

/** So large a prior keeps the words below a node about equally likely. */
export const LINKED_PRIOR = 100

/** A word's index in the vocabulary, if it is there. */
export type Lookup = (word: string) => number | undefined
