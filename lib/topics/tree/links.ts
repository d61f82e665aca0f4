// Must-links and cannot-links as branches of a tree (Andrzejewski, Zhu and Craven 2009).

import { CollapsarError, describe } from '../../errors.js'
import { type Branch, LINKED_PRIOR, type Lookup, ROOT, type WordLinks } from './advice.js'

/** So small a prior makes a topic keep to one set of words that can go together. */
const EXCLUSIVE_PRIOR = 1e-6
const MOST_SETS = 128
const MOST_RIVALS = 200

/** Words that must go together. */
interface Group {
  names: string[]
  words: number[]
  rivals: Set<Group>
}

/** A word outside the vocabulary still joins the words that it is linked to. */
function groupsOf(
  caller: string,
  { must = [], cannot = [] }: WordLinks,
  lookup: Lookup,
): Set<Group> {
  const byWord = new Map<string | number, Group>()
  const groupOf = (name: string) => {
    const word = lookup(name)
    const group = byWord.get(word ?? name) ?? {
      names: [name],
      words: word === undefined ? [] : [word],
      rivals: new Set(),
    }
    byWord.set(word ?? name, group)
    return group
  }
  for (const list of must) {
    const [kept, ...others] = [...new Set(list.map(groupOf))].sort(
      (a, b) => b.names.length - a.names.length,
    )
    for (const { names, words } of others) {
      for (const word of words) kept.words.push(word)
      for (const name of names) {
        kept.names.push(name)
        byWord.set(lookup(name) ?? name, kept)
      }
    }
  }
  for (const list of cannot) {
    if (list.length > MOST_SETS) throw tooManySets(caller, list)
    const groups = list.map(groupOf)
    for (const [at, group] of groups.entries()) {
      const first = groups.indexOf(group)
      if (first < at) {
        const message = `${caller}: the links contradict each other. ${describe(list[first])} and ${describe(list[at])} cannot go together, but they are one word or must-links join them.`
        throw new CollapsarError('invalid-option', message)
      }
      for (const other of groups)
        if (other !== group && other.words.length > 0) group.rivals.add(other)
    }
  }
  return new Set([...byWord.values()].filter(({ words }) => words.length > 0))
}

function tooManySets(caller: string, names: readonly string[]): CollapsarError {
  const message = `${caller}: the cannot-links among ${describe(names)} are too tangled. They may join ${MOST_RIVALS} words, and leave ${MOST_SETS} sets of words that can go together. Drop some of them.`
  return new CollapsarError('too-large', message)
}

/** The largest sets that have no two rivals (Bron and Kerbosch 1973, with a pivot). */
function* compatibleSets(chosen: Group[], open: Group[], done: Group[]): Generator<Group[]> {
  if (open.length + done.length === 0) yield chosen
  if (open.length === 0) return
  const clash = (a: Group, b: Group) => a === b || a.rivals.has(b)
  const choices = [...open, ...done].map((pivot) => open.filter((group) => clash(pivot, group)))
  const tried = [...done]
  for (const group of choices.reduce((fewest, each) =>
    each.length < fewest.length ? each : fewest,
  )) {
    const suits = (other: Group) => !clash(group, other)
    const left = open.filter((other) => suits(other) && !tried.includes(other))
    yield* compatibleSets([...chosen, group], left, tried.filter(suits))
    tried.push(group)
  }
}

export function addLinks(
  caller: string,
  links: WordLinks,
  lookup: Lookup,
  beta: number,
  branches: Branch[],
): void {
  const add = (branch: Branch) => branches.push(branch) - 1
  const addGroup = ({ words }: Group, parent: number) => {
    const node = words.length > 1 ? add({ parent }) : parent
    for (const word of words)
      add({ parent: node, word, prior: words.length > 1 ? LINKED_PRIOR : beta })
  }
  const left = groupsOf(caller, links, lookup)
  for (const first of left) {
    // A set's iterator also visits what is added on the way.
    const component = new Set([first])
    for (const group of component) for (const rival of group.rivals) component.add(rival)
    const groups = [...component]
    for (const group of groups) left.delete(group)
    if (groups.length === 1) {
      addGroup(first, ROOT)
      continue
    }
    const names = groups.flatMap((group) => group.names)
    if (groups.length > MOST_RIVALS) throw tooManySets(caller, names)
    const node = add({ parent: ROOT, prior: beta * groups.flatMap(({ words }) => words).length })
    let sets = 0
    for (const set of compatibleSets([], groups, [])) {
      if (++sets > MOST_SETS) throw tooManySets(caller, names)
      const choice = add({ parent: node, prior: EXCLUSIVE_PRIOR })
      for (const group of set) addGroup(group, choice)
    }
  }
}
