// What the reports on regressions with draws and curves share.

import { Pacer } from '../../data/steps.js'
import type { SampledModel, SampledSettings } from '../../regression/sampled-model.js'
import type { Term, Varying } from '../../regression/terms.js'
import { chainsSection, parametersSection, traceCharts } from '../chains.js'
import type { Chart } from '../charts/chart.js'
import type { Content } from '../markup.js'
import { inPairs, type Report, section } from '../page.js'
import {
  chance,
  type Effect,
  effectStatement,
  effectsChart,
  effectsSection,
  findingsSection,
  MOST_EFFECTS,
  type Outcome,
} from './effects.js'
import { type Calendar, curveShape, type Shape, seasonShape, type Wave } from './shapes.js'
import { meaningOf } from './terms.js'

type Model = SampledModel<
  string,
  SampledSettings & { fixed: readonly Term[]; varying: readonly Varying[] }
>

/** What one kind of model adds. */
interface OwnParts {
  charts: Record<string, Chart>
  statements?: Content[]
  /** The sections that go before the effects' charts, and after them. */
  before?: Content
  after?: Content
  calendar?: Calendar
}

const MOST_CURVES = 24

function pooled(chains: Float64Array[]): Float64Array {
  return Float64Array.from(chains.flatMap((draws) => [...draws]))
}

/** Each season's shape. Its terms are taken out of `terms`, since one alone says nothing. */
function takeSeasons(
  model: Model,
  terms: Set<string>,
  outcome: Outcome,
  calendar?: Calendar,
): Shape[] {
  return model.settings.fixed.flatMap((term) => {
    if (typeof term === 'string' || !('season' in term)) return []
    const { season, over, harmonics = 1 } = term
    const waves: Wave[] = []
    for (let harmonic = 1; harmonic <= harmonics; harmonic++) {
      for (const shape of ['sin', 'cos']) {
        const name = `${over ?? 'season'}${season}.${shape}${harmonic}`
        if (terms.delete(name))
          waves.push({
            harmonic,
            isSine: shape === 'sin',
            draws: pooled(model.draws(`beta[${name}]`)),
          })
      }
    }
    return waves.length > 0 ? [seasonShape({ period: season, over, waves }, outcome, calendar)] : []
  })
}

export async function sampledParts(
  model: Model,
  outcome: Outcome,
  own: OwnParts,
): Promise<Pick<Report, 'charts' | 'body'>> {
  const data = model.hasDocuments ? model.data() : undefined
  const summaries = new Map(
    model
      .summary()
      .filter(({ name }) => name.startsWith('beta['))
      .slice(1)
      .map((row) => [row.name.slice('beta['.length, -1), row]),
  )
  const { fixed, varying } = model.settings
  const given = [...fixed, ...varying.flatMap(({ effect }) => effect ?? [])]
  const meaning = (term: string) => meaningOf(term, given, [...summaries.keys()], data)
  const termOf = ({ effect, level }: { effect?: string; level?: string }) =>
    level === undefined ? effect : `${effect}=${level}`
  const pacer = new Pacer()

  const terms = new Set(summaries.keys())
  const shapes = takeSeasons(model, terms, outcome, own.calendar)
  for (const name of model.curves.slice(0, MOST_CURVES)) {
    const term = termOf(name)
    shapes.push(
      curveShape(model.curve(name), term === undefined ? undefined : meaning(term), outcome),
    )
    await pacer.pause()
  }
  const effects: Effect[] = []
  for (const [term, { name, median, q025, q975 }] of summaries) {
    if (!terms.has(term) || effects.length === MOST_EFFECTS) continue
    const draws = pooled(model.draws(name))
    const agreeing = draws.filter((value) => value > 0 === median > 0).length / draws.length
    const over = model.curves.find((curve) => termOf(curve) === term)?.over
    const remark = `The probability that it is ${median > 0 ? 'higher' : 'lower'} is ${chance(agreeing)}.${over === undefined ? '' : ` This is its average over ${over}.`}`
    effects.push({ ...meaning(term), estimate: median, lower: q025, upper: q975, remark })
    if (pacer.due) await pacer.pause()
  }

  const intervals = effectsChart(effects, outcome)
  const traces = traceCharts(model)
  const omitted = terms.size - effects.length + Math.max(0, model.curves.length - MOST_CURVES)
  return {
    charts: {
      ...(intervals && { effects: intervals }),
      ...own.charts,
      ...Object.fromEntries(shapes.map(({ name, chart }) => [name, chart])),
      ...traces,
    },
    body: [
      findingsSection(
        [
          ...effects.map((effect) => effectStatement(effect, outcome)),
          ...shapes.map((shape) => shape.statement),
          ...(own.statements ?? []),
        ],
        omitted,
      ),
      own.before,
      effectsSection(intervals),
      shapes.length > 0 &&
        section(
          'How the effects vary',
          'At each place, the band holds the true value with probability 95%.',
          inPairs(shapes.map(({ chart }) => chart)),
        ),
      own.after,
      chainsSection(model, traces),
      parametersSection(model),
    ],
  }
}
