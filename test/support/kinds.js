// A tiny fit of every kind of model, and of every method that saves something of its own.
//
// test/fixtures/saved holds checkpoints of these very fits, so add cases but change none. Other
// runtimes run this file too: it needs only the package, and makes its data by exact arithmetic.

import * as collapsar from 'collapsar'

const { createCorpus, createTopicStream, createVectorCorpus, fitLda } = collapsar

const range = (count) => Array.from({ length: count }, (_, at) => at)

let state = 1
function uniform() {
  state = (state * 48271) % 2147483647
  return state / 2147483647
}
const noise = () => uniform() + uniform() + uniform() - 1.5
const pick = (items) => items[Math.floor(uniform() * items.length)]

const THEMES = {
  sport: ['goal', 'striker', 'referee', 'league'],
  baking: ['flour', 'oven', 'butter', 'dough'],
  space: ['orbit', 'rocket', 'planet', 'comet'],
}
const LABELS = Object.keys(THEMES)
const WORDS = Object.values(THEMES).flat()

const documents = range(24).map((at) => {
  const label = LABELS[at % 3]
  const tokens = range(12).map(() => pick(uniform() < 0.9 ? THEMES[label] : WORDS))
  return { id: `d${at}`, label, tokens }
})

const rows = range(36).map((step) => {
  const [x, z, shift] = [noise(), noise(), pick(['early', 'late'])]
  return {
    ...{ step, x, z, shift, plot: `p${step % 6}`, energy: 1 + step / 10 },
    count: Math.floor((step < 18 ? 6 : 20) + 4 * uniform() + 2 * x),
    y: 2 * x + (step % 6) / 3 + noise(),
    w: x + noise() / 2,
  }
})

/** What each family is fitted to, unless a test gives its own. */
export const DATA = {
  documents,
  rows,
  bags: range(12).map((at) => ({
    label: LABELS[at % 3],
    vectors: range(8).map((vector) => [10 * (at % 3) + noise(), 10 * (vector % 2) + noise()]),
  })),
  features: documents.map(({ label, tokens }) => ({
    label,
    shares: LABELS.map((name) => tokens.filter((word) => THEMES[name].includes(word)).length / 12),
  })),
  sequences: range(15).map(() => ['in', ...range(5 * uniform()).map(() => pick(LABELS)), 'out']),
}

/** One of those, so many times over. Rows keep their steps and energies apart. */
export function repeatedData(name, times) {
  const items = range(times).flatMap(() => DATA[name])
  return name === 'rows'
    ? items.map((row, step) => ({ ...row, step, energy: 1 + step / 10 }))
    : items
}

const NEW_DOCUMENT = ['oven', 'dough', 'comet', 'unheard']
const NEW_ROW = { x: 0.5, z: -0.5, w: 0, shift: 'late', plot: 'p1' }

const topicAnswers = (model) => [model.topWords(0, 3), model.infer(NEW_DOCUMENT)]
const labelAnswers = (model) => [...topicAnswers(model), model.predict(NEW_DOCUMENT)]
const sequenceAnswers = (model) => [model.next(['in']), model.surprise(['in', 'new', 'out'])]
const predictions = (model) => model.predict([NEW_ROW])

const onCorpus = (fitTo) => async (given, options) => fitTo(await createCorpus(given), options)

async function fitVectors(bags, options) {
  return collapsar.fitVectorTopics(await createVectorCorpus(bags), options)
}

function fitClassifier(features, options) {
  const [shares, labels] = ['shares', 'label'].map((name) => features.map((row) => row[name]))
  return collapsar.fitTopicClassifier(shares, labels, options)
}

/** A stream, made to look like a fit. */
async function fitStream(given, { signal, onProgress, checkpoint, ...options }) {
  const stream = await createTopicStream({
    ...options,
    checkpoint: checkpoint && { everySeconds: 0, ...checkpoint },
  })
  while (stream.documentCount < given.length) {
    await stream.add(given.slice(stream.documentCount, stream.documentCount + 7), { signal })
    onProgress?.({ phase: 'learning', done: stream.documentCount, total: given.length })
  }
  return stream.snapshot()
}

/** `methods` has the options of each case beyond `common`. Its first is the default method. */
function casesOf(kind, data, run, answers, common, methods) {
  return Object.entries(methods).map(([method, own], at) => ({
    name: at === 0 ? kind : `${kind}.${method}`,
    kind,
    data,
    options: { seed: 1, ...common, ...own },
    answers: async (model) => JSON.parse(JSON.stringify(await answers(model), plainArrays)),
    train: (more, given = DATA[data]) => run(given, { seed: 1, ...common, ...own, ...more }),
  }))
}

export function plainArrays(_key, value) {
  return ArrayBuffer.isView(value) ? Array.from(value) : value
}

const sampled = { warmup: 8, draws: 12 }
const iterated = { iterations: 12, tolerance: 0 }
const chained = { chains: 2, warmup: 20, draws: 20 }
const few = { topics: 3 }
const summary = (model) => model.summary()

export const CASES = [
  casesOf('lda', 'documents', onCorpus(fitLda), topicAnswers, few, {
    default: sampled,
    sparse: { ...sampled, kernel: 'sparse', beta: 'asymmetric' },
    light: { ...sampled, kernel: 'light' },
    mixture: { ...sampled, alpha: 'mixture', beta: 'mixture' },
    slab: { ...sampled, inclusion: 0.5 },
    collapsed: { ...sampled, method: 'collapsed' },
    blocked: { ...sampled, method: 'blocked' },
    'ad-lda': { ...sampled, method: 'ad-lda', shards: 2 },
    'hd-lda': { ...sampled, method: 'hd-lda' },
    tree: { ...sampled, links: { cannot: [['goal', 'oven']] } },
    cvb: { ...iterated, method: 'cvb', kernel: 'parallel' },
    variational: { ...iterated, method: 'variational', warmup: 3 },
    map: { ...iterated, method: 'map' },
  }),
  casesOf('hdp', 'documents', onCorpus(collapsar.fitHdp), topicAnswers, sampled, {
    default: { startTopics: 4, maxTopics: 20 },
    shards: { startTopics: 4, maxTopics: 20, shards: 2 },
  }),
  casesOf('topic-stream', 'documents', fitStream, topicAnswers, few, {
    default: { batchSize: 5 },
    'online-hdp': { batchSize: 5, method: 'online-hdp' },
    filter: { method: 'particle-filter', prefix: 5, particles: 4, reservoir: 30 },
  }),
  casesOf('supervised-lda', 'documents', onCorpus(collapsar.fitSupervisedLda), labelAnswers, few, {
    default: sampled,
    light: { ...sampled, kernel: 'light', multiclass: 'one-against-all' },
    cvb0: { ...iterated, method: 'cvb0' },
  }),
  casesOf(
    'sparse-topics',
    'documents',
    onCorpus(collapsar.fitSparseTopics),
    topicAnswers,
    sampled,
    {
      default: { startTopics: 3, maxTopics: 20 },
      lida: { startTopics: 3, maxTopics: 20, method: 'lida' },
    },
  ),
  casesOf('dual-topics', 'documents', onCorpus(collapsar.fitDualTopics), topicAnswers, few, {
    default: sampled,
    cvb0: { ...iterated, method: 'cvb0' },
  }),
  casesOf(
    'multi-corpus-lda',
    'documents',
    onCorpus(collapsar.fitMultiCorpusLda),
    labelAnswers,
    sampled,
    {
      default: { topics: 2 },
    },
  ),
  casesOf(
    'topic-comparison',
    'documents',
    onCorpus(collapsar.compareTopicCounts),
    ({ scores }) => scores,
    sampled,
    {
      default: { topics: [2, 3], heldOut: 0.25 },
    },
  ),
  casesOf(
    'vector-topics',
    'bags',
    fitVectors,
    (model) =>
      model.infer([
        [10, 0],
        [10, 10],
      ]),
    few,
    {
      default: { ...iterated, alpha: 'by-class' },
      stochastic: { method: 'stochastic', iterations: 3, batchSize: 4 },
      collapsed: { ...sampled, method: 'collapsed' },
    },
  ),
  casesOf(
    'topic-classifier',
    'features',
    fitClassifier,
    (model) => model.predict([0.1, 0.8, 0.1]),
    {},
    {
      default: { folds: 2 },
    },
  ),
  casesOf(
    'poisson-ar',
    'rows',
    collapsar.fitPoissonAr,
    (model) => model.forecast([NEW_ROW]),
    chained,
    {
      default: {
        response: 'count',
        time: 'step',
        fixed: ['shift'],
        varying: [{ effect: 'x', over: 'z', knots: 2 }],
      },
    },
  ),
  casesOf('mixed-model', 'rows', collapsar.fitMixedModel, predictions, chained, {
    default: {
      response: 'y',
      group: 'plot',
      fixed: ['shift'],
      varying: [{ effect: 'x', over: 'z', knots: 2 }],
    },
  }),
  casesOf(
    'sparse-regression',
    'rows',
    collapsar.fitSparseRegression,
    predictions,
    { ...chained, response: 'y', predictors: ['x', 'z', 'shift'] },
    {
      default: {},
      mcmc: { method: 'mcmc' },
      'mean-field': { method: 'mean-field' },
      enumerate: { slab: 'g-prior' },
    },
  ),
  casesOf(
    'sequence-memoizer',
    'sequences',
    collapsar.fitSequenceMemoizer,
    sequenceAnswers,
    {},
    {
      default: { warmup: 3, draws: 3 },
      'one-pass': { method: 'one-pass' },
    },
  ),
  casesOf(
    'automaton',
    'sequences',
    collapsar.fitAutomaton,
    sequenceAnswers,
    { beta: 0.1 },
    {
      default: { states: 3, chains: 2, warmup: 5, draws: 3, thin: 1 },
      hmm: { method: 'hmm', states: 3, chains: 1, warmup: 5, draws: 3, thin: 1 },
      gcvb0: { method: 'gcvb0', states: 3, iterations: 8 },
      grams: { method: 'evidence-grams' },
    },
  ),
  casesOf('change-points', 'rows', collapsar.fitChangePoints, (model) => model.changes(), chained, {
    default: { series: ['count'], time: 'step' },
  }),
  casesOf('spectral-line', 'rows', collapsar.fitSpectralLine, summary, chained, {
    default: { energy: 'energy', counts: 'count' },
  }),
  casesOf(
    'factor-analysis',
    'rows',
    collapsar.fitFactorAnalysis,
    (model) => model.scores(rows.slice(0, 1)),
    chained,
    {
      default: { columns: ['x', 'y', 'z', 'w'], factors: 1 },
    },
  ),
].flat()

/** Each kind's default method. */
export const KIND_CASES = CASES.filter(({ name, kind }) => name === kind)

export const caseNamed = (wanted) => CASES.find(({ name }) => name === wanted)

/** Options that stop a fit at the start of its last phase, or else once it has done something. */
export function stoppingMidway(reason) {
  const controller = new AbortController()
  const onProgress = ({ phase, done }) => {
    const isEarly = ['start', 'reading', 'annealing', 'warmup'].includes(phase)
    if (phase === 'sampling' || phase === 'iterations' || (done > 0 && !isEarly))
      controller.abort(reason)
  }
  return { onProgress, signal: controller.signal }
}
