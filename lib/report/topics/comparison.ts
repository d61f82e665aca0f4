// The report on a comparison of numbers of topics.

import { significant } from '../../diagnostics/text-table.js'
import { counted } from '../../errors.js'
import type { TopicComparison, TopicCountScore } from '../../topics/comparison/model.js'
import { type Layer, plot } from '../charts/plot.js'
import { inPairs, type Report, responsive, section, table } from '../page.js'
import { fact } from '../wording.js'

export function comparisonReport(comparison: TopicComparison): Report {
  const { scores, best, unigram, heldOutDocuments, settings } = comparison
  const x = scores.map((_, at) => at + 1)
  const across = { name: 'Topics', labels: scores.map(({ topics }) => String(topics)) }
  const line = (measure: (score: TopicCountScore) => number) =>
    ({ mark: 'line', x, y: scores.map(measure) }) as const
  const chart = (title: string, name: string, layers: Layer[]) =>
    plot({ title, x: across, y: { name }, layers })
  const simple = (title: string, name: string, measure: (score: TopicCountScore) => number) =>
    chart(title, name, [line(measure), { ...line(measure), mark: 'points' }])

  const chosen = scores.findIndex(({ topics }) => topics === best) + 1
  const perplexity = chart('Held-out perplexity', 'Lower is better', [
    { mark: 'span', name: 'Chosen', from: chosen - 0.1, to: chosen + 0.1 },
    { ...line((score) => score.perplexity), name: 'LDA' },
    {
      mark: 'points',
      name: 'Each seed',
      x: scores.flatMap(({ perplexities }, at) => perplexities.map(() => at + 1)),
      y: scores.flatMap(({ perplexities }) => perplexities),
    },
    {
      ...line((score) => score.mixtureOfUnigrams),
      name: 'One topic for each document',
      colour: 'orange',
      dash: 1,
    },
    { mark: 'level', name: 'No topics', y: unigram },
  ])
  const others = {
    coherence: simple('Coherence', 'Mean NPMI of the top words', (score) => score.coherence),
    diversity: simple(
      'Diversity',
      'Share of top words that are distinct',
      (score) => score.diversity,
    ),
    ...(settings.repeats > 1 && {
      stability: simple(
        'Stability',
        'Share of top words that seeds agree on',
        (score) => score.stability ?? NaN,
      ),
    }),
  }
  const rows = scores.map((score) => [
    score.topics,
    ...[
      score.perplexity,
      score.mixtureOfUnigrams,
      score.coherence,
      score.diversity,
      score.stability ?? NaN,
    ].map(significant),
  ])
  const titles = [
    'Topics',
    'Perplexity',
    'With one topic each',
    'Coherence',
    'Diversity',
    'Stability',
  ]
  return {
    kind: 'Comparison of topic models',
    title: `${counted(best, 'topic')} will do`,
    facts: [
      fact(scores.length * settings.repeats, 'fit'),
      fact(heldOutDocuments, 'held-out document'),
    ],
    charts: { perplexity, ...others },
    body: [
      section(
        perplexity.title,
        'How well each fit predicts half of an unseen document from its other half. The choice is the fewest topics that come within 1% of the lowest.',
        responsive(perplexity, 'whole'),
      ),
      section(
        'The topics themselves',
        'Higher is better in each. They often favour fewer topics than perplexity does.',
        inPairs(Object.values(others)),
      ),
      section('All figures', undefined, table('Figures', titles, rows)),
    ],
  }
}
