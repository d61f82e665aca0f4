// Runs in a topic report's page. Users' words reach the page only as text nodes.

import type { IndexedWord, ShownDocument, ShownTopic, TopicData } from './data.js'

const SUGGESTED_WORDS = 6

const byId = <Found extends HTMLElement>(id: string) => document.getElementById(id) as Found

const data: TopicData = JSON.parse(byId('data').textContent ?? '')
const topicsByNumber = new Map(data.topics.map((topic) => [topic.topic, topic]))
const chooser = byId<HTMLSelectElement>('chooser')
const slider = byId<HTMLInputElement>('relevance')
const search = byId<HTMLInputElement>('search')
const bubbles = [...document.querySelectorAll<SVGGElement>('.bubble')]

let selected = data.topics[0]

const percent = (share: number, decimals = 1) => `${(100 * share).toFixed(decimals)}%`

function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag)
  made.className = className
  made.append(...children)
  return made
}

function bar(className: string, share: number): HTMLElement {
  const made = element('span', className)
  made.style.width = percent(Math.min(1, share))
  return made
}

function button(className: string, onClick: () => void, ...children: (Node | string)[]) {
  const made = element('button', className, ...children)
  made.addEventListener('click', onClick)
  return made
}

function showWords(): void {
  const weight = Number(slider.value)
  const relevance = (probability: number, overall: number) =>
    Math.log(probability) - (1 - weight) * Math.log(overall)
  const words = [...selected.words]
    .sort((a, b) => relevance(b[1], b[2]) - relevance(a[1], a[2]))
    .slice(0, data.shownWords)
  const longest = Math.max(...words.map(([, , overall]) => overall))
  const rows = words.map(([word, probability, overall]) => {
    const within = probability * selected.share
    const bars = element(
      'span',
      'bars',
      bar('overall', overall / longest),
      bar('within', within / longest),
    )
    const name = element('bdi', 'word', word)
    name.title = word
    return element('li', '', name, bars, element('span', 'value', percent(within / overall, 0)))
  })
  byId('weight').textContent = weight.toFixed(2)
  byId('words').replaceChildren(...rows)
}

function documentItem({ id, label, excerpt, share }: ShownDocument): HTMLElement {
  const facts = [` ${id}`, ...(label === undefined ? [] : [label])].join(' · ')
  const item = element('li', '', element('p', 'note', element('b', '', percent(share, 0)), facts))
  if (excerpt) item.append(Object.assign(element('p', 'excerpt', excerpt), { dir: 'auto' }))
  return item
}

function select(topic: ShownTopic): void {
  selected = topic
  chooser.value = `${topic.topic}`
  const coherence = topic.coherence === undefined ? '' : `, coherence ${topic.coherence.toFixed(2)}`
  byId('topic-facts').textContent = `${percent(topic.share)} of all words${coherence}`
  for (const bubble of bubbles) {
    const isSelected = bubble.dataset.topic === chooser.value
    bubble.setAttribute('aria-pressed', `${isSelected}`)
    // The map is one stop for the Tab key. The arrow keys move within it.
    bubble.tabIndex = isSelected ? 0 : -1
  }
  showWords()
  if (!topic.documents) return
  byId('documents-heading').textContent = `Typical documents of topic ${topic.topic}`
  byId('documents').replaceChildren(...topic.documents.map(documentItem))
}

function selectNumber(number: unknown): void {
  select(topicsByNumber.get(Number(number)) ?? selected)
}

function reveal(number: unknown): void {
  selectNumber(number)
  chooser.focus({ preventScroll: true })
  byId('topic').scrollIntoView({ block: 'nearest' })
}

const folded = (text: string) =>
  text
    .normalize('NFKD')
    .replace(/\p{Mn}/gu, '')
    .toLowerCase()
let foldedWords: string[] | undefined

/** The word itself, then those that start with it, then those that hold it. */
function matchesFor(query: string): IndexedWord[] {
  foldedWords ??= data.index.map(([word]) => folded(word))
  const key = folded(query)
  const words = foldedWords
  const matching = (accepts: (word: string) => boolean) =>
    data.index.filter((_, at) => accepts(words[at]))
  const matches = new Set([
    ...data.index.filter(([word]) => word === query),
    ...matching((word) => word === key),
    ...matching((word) => word.startsWith(key)),
    ...matching((word) => word.includes(key)),
  ])
  return [...matches].slice(0, SUGGESTED_WORDS + 1)
}

function describeMatch([word, count, topics]: IndexedWord, others: IndexedWord[]): HTMLElement[] {
  const times = `${count.toLocaleString('en-US')} ${count === 1 ? 'time' : 'times'}`
  const rows = topics.map(([topic, percentage]) => {
    const name = `${topic} · ${topicsByNumber.get(topic)?.name}`
    return element(
      'li',
      '',
      button('link', () => reveal(topic), element('b', '', `${percentage}%`), ` ${name}`),
    )
  })
  const suggestions = others.map(([other]) => button('chip', () => searchFor(other), other))
  return [
    element(
      'p',
      'note',
      element('bdi', 'found', word),
      ` occurs ${times}${topics.length > 0 ? ', mostly in:' : '.'}`,
    ),
    element('ul', '', ...rows),
    element('p', 'chips', ...suggestions),
  ]
}

function showSearch(): void {
  const query = search.value.trim()
  const [best, ...others] = query === '' ? [] : matchesFor(query)
  const scope = data.isIndexWhole
    ? 'the vocabulary'
    : `the ${data.index.length.toLocaleString('en-US')} commonest words`
  const nothing = query === '' ? [] : [element('p', 'note', `Nothing in ${scope} matches.`)]
  byId('matches').replaceChildren(...(best ? describeMatch(best, others) : nothing))
  const holders = best?.[2].map(([topic]) => `${topic}`)
  for (const bubble of bubbles) {
    bubble.classList.toggle('faded', holders?.includes(bubble.dataset.topic ?? '') === false)
  }
  if (holders?.length) selectNumber(holders[0])
}

function searchFor(word: string): void {
  search.value = word
  search.focus()
  showSearch()
}

const ARROW_STEPS: Record<string, number> = {
  ArrowRight: 1,
  ArrowDown: 1,
  ArrowLeft: -1,
  ArrowUp: -1,
  Enter: 0,
  ' ': 0,
}

for (const bubble of bubbles) {
  bubble.addEventListener('click', () => selectNumber(bubble.dataset.topic))
  bubble.addEventListener('keydown', (event) => {
    const step = ARROW_STEPS[event.key]
    if (step === undefined) return
    event.preventDefault()
    if (step === 0) return reveal(bubble.dataset.topic)
    const { topics } = data
    select(topics[(topics.indexOf(selected) + step + topics.length) % topics.length])
    bubble.ownerSVGElement?.querySelector<SVGGElement>('[aria-pressed="true"]')?.focus()
  })
}
for (const link of document.querySelectorAll<HTMLElement>('button[data-topic]')) {
  link.addEventListener('click', () => reveal(link.dataset.topic))
}
chooser.addEventListener('change', () => selectNumber(chooser.value))
slider.addEventListener('input', showWords)
search.addEventListener('input', showSearch)
select(selected)
