// The report on any topic model.

import { runPaced } from '../../data/steps.js'
import { CollapsarError, counted } from '../../errors.js'
import { topicPositions } from '../../topics/overview.js'
import type { TopicModel } from '../../topics/topic-model.js'
import type { ShownTopic, TopicData } from '../browser/data.js'
import { topics as code } from '../browser-scripts.js'
import type { Chart } from '../charts/chart.js'
import { plot } from '../charts/plot.js'
import { bars } from '../charts/rows.js'
import { type Content, markup } from '../markup.js'
import { type Report, responsive, section, table } from '../page.js'
import { fact, fixed, percent } from '../wording.js'
import { SLIDER_STEPS, topicData, USUAL_WEIGHT, usualWords } from './data.js'
import { topicMap } from './map.js'
import { TOPIC_STYLES } from './styles.js'

/** What a topic model that was fitted by sweeps has as well. */
interface Swept {
  trace?: readonly { sweep: number; logLikelihood: number }[]
  settings: { warmup?: number }
}

/** Undefined for a small file that does not hold it. */
function coherenceIfKnown(model: TopicModel): Promise<Float64Array | undefined> {
  return model.coherence().catch((error) => {
    if (error instanceof CollapsarError && error.code === 'documents-omitted') return undefined
    throw error
  })
}

function traceChart({ trace, settings }: Swept, tokenCount: number): Chart | undefined {
  if (!trace?.length) return undefined
  const x = trace.map(({ sweep }) => sweep)
  const y = trace.map(({ logLikelihood }) => logLikelihood / tokenCount)
  const { warmup = 0 } = settings
  return plot({
    title: 'Convergence',
    x: { name: 'Sweep' },
    y: { name: 'Log-likelihood per word' },
    height: 180,
    layers: [
      ...(warmup > x[0] ? [{ mark: 'span', name: 'Warm-up', from: 0, to: warmup } as const] : []),
      { mark: trace.length > 1 ? 'line' : 'points', x, y },
    ],
  })
}

function barCharts({ topics, shownWords }: TopicData): Record<string, Chart> {
  const byTopic = (measure: (topic: ShownTopic) => number, show: (value: number) => string) =>
    topics.map((topic) => ({
      name: `${topic.topic} · ${topic.name}`,
      value: measure(topic),
      text: show(measure(topic)),
    }))
  const charts: Record<string, Chart> = {
    sizes: bars({
      title: 'Sizes of the topics',
      axis: 'Share of all words (%)',
      rows: byTopic(
        ({ share }) => 100 * share,
        (value) => percent(value / 100),
      ),
    }),
  }
  if (topics[0].coherence !== undefined) {
    const rows = byTopic(
      ({ coherence = 0 }) => coherence,
      (value) => fixed(value, 2),
    )
    charts.coherence = bars({
      title: 'Coherence of the topics',
      axis: 'Mean NPMI of the top words',
      rows,
    })
  }
  for (const topic of topics) {
    charts[`words[${topic.topic}]`] = bars({
      title: `Words of topic ${topic.topic}`,
      axis: 'Probability in the topic (%)',
      rows: usualWords(topic, shownWords)
        .sort((a, b) => b[1] - a[1])
        .map(([name, probability]) => ({
          name,
          value: 100 * probability,
          text: percent(probability, 2),
        })),
    })
  }
  return charts
}

function explorer(topics: ShownTopic[], map: Chart): Content {
  const options = topics.map(
    ({ topic, name }) => markup`<option value="${topic}">Topic ${topic} · ${name}</option>`,
  )
  const finder = markup`<label for="search">Find a word</label>
    <input type="search" id="search" autocomplete="off" autocapitalize="none" spellcheck="false">
    <div id="matches" aria-live="polite"></div>`
  return markup`<div class="halves">
    ${section(map.title, 'A larger circle has more of the text. Close ones use similar words.', responsive(map, 'half', true), finder)}
    <section id="topic"><h2>Words</h2>
    <noscript><p>This part needs JavaScript. The table below does not.</p></noscript>
    <select id="chooser" aria-label="Topic" autocomplete="off">${options}</select>
    <p class="note" id="topic-facts" aria-live="polite"></p>
    <label for="relevance">Relevance <span id="weight"></span></label>
    <input type="range" id="relevance" min="0" max="1" step="${1 / SLIDER_STEPS}" value="${USUAL_WEIGHT}" autocomplete="off">
    <div class="ends"><span>Distinctive words</span><span>Frequent words</span></div>
    <ol id="words"></ol>
    <p class="note"><span class="key within"></span>Uses in this topic, out of <span class="key overall"></span>all the word's uses.</p>
    </section></div>
    ${topics[0].documents && markup`<section><h2 id="documents-heading">Typical documents</h2><p class="note">Each with the share of it that belongs to the topic.</p><ul id="documents" class="figures"></ul></section>`}`
}

function meter(text: string, share: number): Content {
  return markup`<span class="meter">${text}<span class="bars"><span class="within" style="width:${100 * Math.max(0, share) || 0}%"></span></span></span>`
}

function topicTable(topics: ShownTopic[], topicCount: number): Content {
  const hasCoherence = topics[0].coherence !== undefined
  const mostCoherent = Math.max(0.1, ...topics.map(({ coherence = 0 }) => coherence))
  const rows = topics.map((shown) => {
    const { topic, share, coherence = 0 } = shown
    return [
      markup`<button class="link" data-topic="${topic}" aria-label="Show topic ${topic}">${topic}</button>`,
      meter(percent(share), share / topics[0].share),
      ...(hasCoherence ? [meter(fixed(coherence, 2), coherence / mostCoherent)] : []),
      markup`<bdi>${usualWords(shown, 9)
        .map(([word]) => word)
        .join(', ')}</bdi>`,
    ]
  })
  const titles = ['Topic', 'Size', ...(hasCoherence ? ['Coherence'] : []), 'Words']
  return section(
    topics.length < topicCount ? `The largest ${topics.length} topics` : 'All topics',
    [
      'Size is the share of all words.',
      hasCoherence &&
        ' Coherence is how much the top ten words share documents: 0 is as by chance, and 1 is always. A topic near 0 may be a mixture of leftovers.',
    ],
    table('Topics', titles, rows, 'topics'),
  )
}

export async function topicReport(model: TopicModel): Promise<Report> {
  const data = await runPaced(topicData(model, await coherenceIfKnown(model)))
  const { topics } = data
  const map = topicMap(
    topics,
    await runPaced(
      topicPositions(
        model,
        topics.map(({ topic }) => topic),
      ),
    ),
  )
  const trace = traceChart(model as Swept, model.tokenCount)
  return {
    kind: 'Topic model',
    title: `The topics of ${counted(model.documentCount, 'document')}`,
    facts: [
      fact(model.topicCount, 'topic'),
      fact(model.tokenCount, 'word'),
      fact(model.vocabulary.length, 'distinct word'),
    ],
    charts: { map, ...(trace && { trace }), ...barCharts(data) },
    body: [
      explorer(topics, map),
      topicTable(topics, model.topicCount),
      trace &&
        section(
          trace.title,
          'How well the topics explain the text, sweep by sweep. It should be level by the end. If it still climbs, fit again with a longer warm-up.',
          responsive(trace, 'whole'),
        ),
    ],
    styles: TOPIC_STYLES,
    script: { code, data },
  }
}
