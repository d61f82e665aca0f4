import { seededUniform } from './statistics.js'

export const THEMES = [
  ['goal', 'striker', 'referee', 'league', 'keeper', 'penalty'],
  ['flour', 'oven', 'butter', 'dough', 'sugar', 'yeast'],
  ['orbit', 'rocket', 'planet', 'comet', 'telescope', 'galaxy'],
]

/** Raw texts. Text `i` is mostly about theme `i % 3`. */
export function themedTexts(count = 60, seed = 1) {
  const uniform = seededUniform(seed)
  const pick = (items) => items[Math.floor(uniform() * items.length)]
  return Array.from({ length: count }, (_, at) =>
    Array.from({ length: 30 }, () => pick(uniform() < 0.9 ? THEMES[at % 3] : pick(THEMES))).join(
      ' ',
    ),
  )
}

/** Token lists of uneven length with a skewed vocabulary, an empty one among them. */
export function unevenDocuments({ count = 70, words = 200, longest = 120, seed = 2 } = {}) {
  const uniform = seededUniform(seed)
  return Array.from({ length: count }, (_, at) =>
    Array.from(
      { length: at === 3 ? 0 : 1 + Math.floor(longest * uniform() ** 2) },
      () => `w${(Math.floor(words * uniform() ** 3) + 7 * (at % 4)) % words}`,
    ),
  )
}

/** Lists of word indices as the kernels take them. */
export function packDocuments(lists) {
  const starts = new Uint32Array(lists.length + 1)
  for (const [at, list] of lists.entries()) starts[at + 1] = starts[at] + list.length
  return { starts, tokens: Uint32Array.from(lists.flat()) }
}

/** Everything that a seed decides in a topic model. */
export function drawsOf(model) {
  return {
    assignments: Array.from({ length: model.documentCount }, (_, at) => [...model.assignments(at)]),
    lastTopic: [...model.topicWords(model.topicCount - 1)],
    alpha: [...model.alpha],
    beta: model.beta,
    trace: model.trace,
  }
}

/** A draw from a symmetric Dirichlet, by Johnk's method, for a shape of at most 1. */
export function dirichlet(uniform, shape, length) {
  const gammas = Array.from({ length }, () => {
    while (shape < 1) {
      const [x, y] = [uniform() ** (1 / shape), uniform() ** (1 / (1 - shape))]
      if (x + y <= 1) return (-Math.log(uniform()) * x) / (x + y)
    }
    return -Math.log(uniform())
  })
  const total = gammas.reduce((sum, value) => sum + value)
  return gammas.map((value) => value / total)
}

export function categorical(uniform, weights) {
  let rest = uniform() * weights.reduce((sum, value) => sum + value)
  const found = weights.findIndex((weight) => {
    rest -= weight
    return rest < 0
  })
  return found < 0 ? weights.length - 1 : found
}

/** Token lists from LDA itself. Documents take their alphas in turn, and topics their betas. */
export function generatedCorpus({ count, length, words, topics, alphas, betas, seed = 1 }) {
  const uniform = seededUniform(seed)
  const truth = Array.from({ length: topics }, (_, at) =>
    dirichlet(uniform, betas[at % betas.length], words),
  )
  const mixtures = Array.from({ length: count }, (_, at) =>
    dirichlet(uniform, alphas[at % alphas.length], topics),
  )
  const documents = mixtures.map((mixture) =>
    Array.from({ length }, () => `w${categorical(uniform, truth[categorical(uniform, mixture)])}`),
  )
  return { documents, mixtures, truth }
}
