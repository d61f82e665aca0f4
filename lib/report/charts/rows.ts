// Charts with a named row for each item: bars, and estimates with intervals.

import { type Content, markup } from '../markup.js'
import { type AxisType, extent, makeScale, padded, type Scale } from './axes.js'
import { type Chart, fitted, label, rule, textWidth } from './chart.js'

const ROW = 24

interface NamedRow {
  name: string
  /** The value in words, shown at the right. */
  text: string
}

interface RowsSpec<Row> {
  title: string
  rows: Row[]
  axis: string
  /** Where a dashed line marks a value to compare with. */
  reference?: number
}

function rowChart<Row extends NamedRow>(
  { title, rows, axis, reference }: RowsSpec<Row>,
  type: AxisType,
  domain: [number, number],
  markOf: (row: Row, x: Scale, y: number) => Content,
): Chart {
  const widest = (texts: string[]) => Math.max(0, ...texts.map(textWidth))
  return {
    title,
    draw(width) {
      const nameWidth = widest(rows.map(({ name }) => name))
      const valueWidth = widest(rows.map(({ text }) => text))
      // Where a row would leave its mark no room, the words go on a line above it.
      const isStacked = nameWidth + valueWidth > 0.55 * width
      const [left, right] = isStacked ? [12, width - 12] : [nameWidth + 14, width - valueWidth - 14]
      const pitch = isStacked ? ROW + 16 : ROW
      const bottom = pitch * rows.length + 4
      const x = makeScale(type, domain, [left, right])
      const guide = (value: number, isReference: boolean) =>
        (isStacked ? rows.map((_, at) => [pitch * at + 20, pitch * at + 38]) : [[0, bottom]]).map(
          ([from, to]) =>
            rule([x(value), from], [x(value), to], isReference ? 'muted' : 'grid', isReference),
        )
      const content = [
        x.ticks.map(({ value, text }) => [
          guide(value, false),
          label(x(value), bottom + 10, text, 'middle'),
        ]),
        reference !== undefined && guide(reference, true),
        rows.map((row, at) => {
          const y = pitch * at + 12
          const name = fitted(row.name, isStacked ? width - textWidth(row.text) - 10 : nameWidth)
          return markup`<g><title>${row.name}: ${row.text}</title>${[
            isStacked ? label(0, y, name, 'start', 'ink') : label(nameWidth, y, name, 'end', 'ink'),
            markOf(row, x, isStacked ? y + 17 : y),
            label(width, y, row.text, 'end'),
          ]}</g>`
        }),
        label(
          (left + right) / 2,
          bottom + 30,
          fitted(axis, Math.min(left + right, 2 * width - left - right)),
          'middle',
        ),
      ]
      return { height: bottom + 40, content }
    },
  }
}

export interface Bar extends NamedRow {
  value: number
  isFaint?: boolean
}

export function bars(spec: RowsSpec<Bar> & { most?: number }): Chart {
  const domain = extent([0, spec.most ?? 0, ...spec.rows.map(({ value }) => value)])
  return rowChart(spec, 'linear', domain, ({ value, isFaint }, x, y) => {
    const [from, to] = [x(Math.min(0, value)), x(Math.max(0, value))]
    return markup`<rect x="${from}" y="${y - 7}" width="${to - from}" height="14" rx="2" class="fill-${isFaint ? 'pale' : 'blue'}"/>`
  })
}

export interface Interval extends NamedRow {
  estimate: number
  lower: number
  upper: number
}

/** The dot is solid where the interval leaves out the reference, and hollow where it does not. */
export function intervals(
  spec: RowsSpec<Interval> & { reference: number; type?: AxisType },
): Chart {
  const { rows, reference, type = 'linear' } = spec
  const ends = rows
    .flatMap(({ lower, upper }) => [lower, upper])
    .filter((end) => type !== 'log' || end > 0)
  const domain = padded(extent([reference, ...ends]), type, 0.06)
  return rowChart(spec, type, domain, ({ estimate, lower, upper }, x, y) => {
    const isClear = lower > reference || upper < reference
    return markup`<path d="M${x(lower)} ${y}H${x(upper)}" class="stroke-blue" stroke-width="2.5" stroke-linecap="round"/><circle cx="${x(estimate)}" cy="${y}" r="4.5" stroke-width="2" class="stroke-blue fill-${isClear ? 'blue' : 'card'}"/>`
  })
}
