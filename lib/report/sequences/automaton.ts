import type { AutomatonModel } from '../../sequences/automaton/model.js'
import { traceChart } from '../chains.js'
import type { Chart } from '../charts/chart.js'
import { bars } from '../charts/rows.js'
import { markup } from '../markup.js'
import { captioned, inPairs, type Report, section, table } from '../page.js'
import { fact, figure, fixed, percent } from '../wording.js'
import { graphChart } from './graph.js'
import { SURPRISE_STYLES, surpriseParts, symbolNamer } from './surprise.js'

const MOST_EDGES = 200

function fittingCharts({ crossValidation, trace }: AutomatonModel): Record<string, Chart> {
  const charts: Record<string, Chart> = {}
  const least = Math.min(...crossValidation.map(({ bits }) => bits))
  const rows = crossValidation.map(({ states, beta, bits }) => ({
    name: `${figure(states)} states, β ${beta}`,
    value: bits,
    text: fixed(bits, 3),
    isFaint: bits > least,
  }))
  if (rows.length > 0)
    charts.choice = bars({ title: 'Cross-validation', axis: 'Held-out bits a symbol', rows })
  if (trace[0]?.length > 1) {
    charts.trace = traceChart(
      'Log joint probability',
      trace.map((chain) => Float64Array.from(chain)),
    )
  }
  return charts
}

export async function automatonReport(model: AutomatonModel): Promise<Report> {
  const { charts, facts, body } = await surpriseParts(model, '')
  const nameOf = symbolNamer(model)
  const edges = model
    .edges({ count: MOST_EDGES })
    .map(({ from, symbol, to, count, probability }) => ({
      from: String(from),
      to: String(to ?? 'end'),
      name: symbol === null ? '' : nameOf(symbol),
      count,
      probability,
    }))
  const graph = graphChart(edges, String(model.statePath([])[0]))
  const rows = edges.map(({ from, name, to, count, probability }) => [
    from,
    name,
    to,
    figure(count),
    percent(probability),
  ])
  const listed = table(
    'Edges',
    ['From', 'Symbol', 'To', 'Times taken', 'Probability'],
    rows,
    'numbers',
  )
  const note =
    'Sequences start in the state with the thick border. An edge shows its symbol, and its share of the steps from its state.'
  const fitting = fittingCharts(model)
  return {
    kind: 'Automaton',
    title: 'The states behind these sequences',
    facts: [...facts, fact(model.stateCount, 'state')],
    charts: { graph, ...charts, ...fitting },
    body: [
      section(
        'States',
        note,
        captioned(graph, 'whole'),
        markup`<details><summary>As a table</summary>${listed}</details>`,
      ),
      body,
      section('The model', false, inPairs([charts.openings, ...Object.values(fitting)])),
    ],
    styles: SURPRISE_STYLES,
  }
}
