// A chart of lines, bands and points over two axes.

import { area, line } from 'd3-shape'
import { type Content, markup } from '../markup.js'
import type { Colour } from '../palette.js'
import { type AxisType, extent, makeScale, padded, type Scale } from './axes.js'
import { type Chart, fitted, label, rule, textWidth } from './chart.js'

type Values = ArrayLike<number>

/** A layer with a name is in the legend. A value that is NaN leaves a gap. */
export type Layer = { name?: string; colour?: Colour } & (
  | { mark: 'line'; x: Values; y: Values; thin?: boolean; dash?: number }
  | { mark: 'band'; x: Values; lower: Values; upper: Values }
  | { mark: 'points'; x: Values; y: Values }
  | { mark: 'level'; y: number }
  | { mark: 'diagonal' }
  | { mark: 'span'; from: number; to: number }
)

export interface PlotSpec {
  title: string
  /** `labels` stand at 1, 2 and so on, in place of numbers. */
  x: { name: string; type?: AxisType; labels?: string[] }
  y: { name?: string; includes?: number; type?: AxisType }
  layers: Layer[]
  height?: number
}

const DASHES = [undefined, '7 3', '2 3', '9 3 2 3']
const ROW = 20

/** Of the points in each pixel's column, only the lowest and the highest can be seen. */
function visible(x: Values, y: Values, scale: Scale): number[] {
  const kept: number[] = []
  for (let from = 0, to = 0; from < x.length; from = to) {
    let [lowest, highest] = [from, from]
    for (
      ;
      to < x.length && (to === from || Math.floor(scale(x[to])) === Math.floor(scale(x[from])));
      to++
    ) {
      if (y[to] < y[lowest]) lowest = to
      if (y[to] > y[highest]) highest = to
    }
    kept.push(...new Set([Math.min(lowest, highest), Math.max(lowest, highest)]))
  }
  return kept
}

/** Points that share a square of two pixels become one dot. */
function dots(layer: { x: Values; y: Values }, x: Scale, y: Scale): string {
  const taken = new Map<string, string>()
  for (let at = 0; at < layer.x.length; at++) {
    if (Number.isNaN(layer.x[at] + layer.y[at])) continue
    const [left, top] = [x(layer.x[at]), y(layer.y[at])]
    taken.set(`${left >> 1} ${top >> 1}`, `M${left.toFixed(1)} ${top.toFixed(1)}h0`)
  }
  return [...taken.values()].join('')
}

function styled(layer: Layer, path: string | null): Content {
  if (!path) return undefined
  const { colour = 'blue' } = layer
  switch (layer.mark) {
    case 'band':
      return markup`<path d="${path}" class="fill-${colour}" opacity="0.22"/>`
    case 'span':
      return markup`<path d="${path}" class="fill-${layer.colour ?? 'muted'}" opacity="0.13"/>`
    case 'points':
      return markup`<path d="${path}" class="stroke-${layer.colour ?? 'ink'}" stroke-width="${layer.x.length > 100 ? 4 : 6}" stroke-linecap="round" opacity="0.6"/>`
    case 'line': {
      const dashes = DASHES[(layer.dash ?? 0) % DASHES.length]
      return markup`<path d="${path}" fill="none" class="stroke-${colour}" stroke-linejoin="round" ${layer.thin ? markup`stroke-width="0.8" opacity="0.75"` : markup`stroke-width="2"`}${dashes && markup` stroke-dasharray="${dashes}"`}/>`
    }
    default:
      return markup`<path d="${path}" class="stroke-muted" stroke-dasharray="4 3"/>`
  }
}

function pathOf(layer: Layer, x: Scale, y: Scale): string | null {
  const [left, right, bottom, top] = [x(-Infinity), x(Infinity), y(-Infinity), y(Infinity)].map(
    Math.round,
  )
  switch (layer.mark) {
    case 'line':
      return line<number>(
        (at) => x(layer.x[at]),
        (at) => y(layer.y[at]),
      )
        .defined((at) => !Number.isNaN(layer.y[at]))
        .digits(1)(visible(layer.x, layer.y, x))
    case 'band': {
      const edges = new Set([
        ...visible(layer.x, layer.lower, x),
        ...visible(layer.x, layer.upper, x),
      ])
      return area<number>(
        (at) => x(layer.x[at]),
        (at) => y(layer.lower[at]),
        (at) => y(layer.upper[at]),
      )
        .defined((at) => !Number.isNaN(layer.lower[at] + layer.upper[at]))
        .digits(1)([...edges].sort((a, b) => a - b))
    }
    case 'points':
      return dots(layer, x, y)
    case 'level':
      return `M${left} ${y(layer.y).toFixed(1)}H${right}`
    case 'diagonal':
      return `M${left} ${bottom}L${right} ${top}`
    case 'span':
      return `M${x(layer.from).toFixed(1)} ${top}H${x(layer.to).toFixed(1)}V${bottom}H${x(layer.from).toFixed(1)}Z`
  }
}

function legend(layers: Layer[], width: number): { content: Content; height: number } {
  let [left, top] = [0, 8]
  const content = layers.map((layer) => {
    if (layer.name === undefined) return undefined
    const name = fitted(layer.name, width - 30)
    if (left > 0 && left + 26 + textWidth(name) > width) [left, top] = [0, top + ROW]
    const isArea = layer.mark === 'band' || layer.mark === 'span'
    const stroke = layer.mark === 'points' ? `M${left + 12} ${top}h0` : `M${left} ${top}h20`
    const entry = [
      styled(layer, isArea ? `M${left} ${top - 6}h20v12h-20Z` : stroke),
      label(left + 25, top, name),
    ]
    left += Math.ceil(36 + textWidth(name))
    return entry
  })
  return { content, height: left > 0 ? top + 14 : 0 }
}

function* valuesOn(axis: 'x' | 'y', layers: Layer[]): Generator<number> {
  for (const layer of layers) {
    if (layer.mark === 'level' && axis === 'y') yield layer.y
    if (!('x' in layer)) continue
    const lists =
      axis === 'x' ? [layer.x] : layer.mark === 'band' ? [layer.lower, layer.upper] : [layer.y]
    for (const list of lists) yield* Array.from(list)
  }
}

function namedTicks(labels: string[], room: number): Scale['ticks'] {
  const stride = Math.ceil((labels.length * (8 + Math.max(...labels.map(textWidth)))) / room)
  return labels.map((text, at) => ({ value: at + 1, text })).filter((_, at) => at % stride === 0)
}

export function plot({ title, x: across, y: up, layers, height: given }: PlotSpec): Chart {
  const isSquare = layers.some(({ mark }) => mark === 'diagonal')
  const xExtent = extent(valuesOn('x', layers))
  const yExtent = extent([...extent(valuesOn('y', layers)), up.includes ?? Number.NaN])
  const shared = padded(extent([...xExtent, ...yExtent]), 'linear', 0.04)
  const yDomain = isSquare ? shared : padded(yExtent, up.type ?? 'linear', 0.05)
  if (!isSquare && up.includes === yExtent[0] && up.type !== 'log') yDomain[0] = up.includes
  return {
    title,
    draw(width) {
      const key = legend(layers, width)
      const top = key.height + (up.name ? ROW + 4 : 6)
      const bottom = top + (given ?? Math.min(260, Math.round(0.58 * width)))
      const y = makeScale(up.type ?? 'linear', yDomain, [bottom, top])
      const left = Math.ceil(8 + Math.max(0, ...y.ticks.map(({ text }) => textWidth(text))))
      const right = width - 12
      const x = makeScale(across.type ?? 'linear', isSquare ? shared : xExtent, [left, right])
      if (across.labels) x.ticks = namedTicks(across.labels, right - left)
      const inside = (position: number, text: string) =>
        Math.min(position, width - textWidth(text) / 2)
      const content = [
        key.content,
        up.name && label(0, key.height + 8, fitted(up.name, width)),
        y.ticks.map(({ value, text }) => [
          rule([left, y(value)], [right, y(value)], 'grid'),
          label(left - 6, y(value), text, 'end'),
        ]),
        layers.map((layer) => styled(layer, pathOf(layer, x, y))),
        rule([left, bottom], [right, bottom], 'pale'),
        x.ticks.map(({ value, text }) => [
          rule([x(value), bottom], [x(value), bottom + 4], 'pale'),
          label(inside(x(value), text), bottom + 14, text, 'middle'),
        ]),
        label((left + right) / 2, bottom + 32, fitted(across.name, right - left), 'middle'),
      ]
      return { height: bottom + 42, content }
    },
  }
}
