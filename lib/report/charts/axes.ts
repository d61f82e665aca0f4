// Scales, and ticks that fit the room that they have.

import { scaleLinear, scaleLog, scaleUtc } from 'd3-scale'
import { figure, fixed } from '../wording.js'
import { textWidth } from './chart.js'

export type AxisType = 'linear' | 'whole' | 'log' | 'date'

export interface Scale {
  (value: number): number
  ticks: { value: number; text: string }[]
}

/** The least and the greatest finite value, moved apart if they are one. */
export function extent(values: Iterable<number>): [number, number] {
  let [least, most] = [Infinity, -Infinity]
  for (const value of values) {
    if (!Number.isFinite(value)) continue
    least = Math.min(least, value)
    most = Math.max(most, value)
  }
  if (least > most) return [0, 1]
  const spread = most - least > 1e-12 * Math.abs(most) ? 0 : Math.abs(least) / 10 || 1
  return [least - spread, most + spread]
}

function linearTicks(domain: [number, number], count: number): Scale['ticks'] {
  const values = scaleLinear().domain(domain).ticks(count)
  const largest = Math.max(...values.map(Math.abs))
  const step = values[1] - values[0] || (domain[1] - domain[0]) / 2
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9))
  // Years have no comma.
  const isPlain = largest < 10_000 && decimals <= 6
  const digits = Math.min(15, Math.max(1, Math.ceil(Math.log10(largest / step || 1)) + 2))
  return values.map((value) => ({
    value,
    text: isPlain ? fixed(value, decimals) : figure(value, digits),
  }))
}

/** Round ratios such as 0.5, 1 and 2, as finely as there is room for. */
function logTicks([least, most]: [number, number], count: number): Scale['ticks'] {
  if (most / least < 4) return linearTicks([least, most], count)
  const decades = Math.log10(most / least)
  const leads = 3 * decades <= count + 1 ? [1, 2, 5] : 2 * decades <= count + 1 ? [1, 3] : [1]
  const stride = Math.ceil(decades / count)
  const values: number[] = []
  const first = stride * Math.floor(Math.log10(least) / stride)
  for (let power = first; 10 ** power <= most; power += stride) {
    values.push(...leads.map((lead) => lead * 10 ** power))
  }
  return values
    .filter((value) => value >= least && value <= most)
    .map((value) => ({ value, text: figure(value) }))
}

function dateTicks(domain: [number, number], count: number): Scale['ticks'] {
  const dates = scaleUtc().domain(domain).ticks(count)
  const texts = dates.map((date) => date.toISOString())
  // Only as much of each date as tells them apart: the year, the month, the day or the time.
  const length = ['-01-01T00:00', '-01T00:00', 'T00:00'].findIndex((ending) =>
    texts.every((text) => text.slice(0, 16).endsWith(ending)),
  )
  const shown = (text: string) =>
    length >= 0 ? text.slice(0, 4 + 3 * length) : text.slice(5, 16).replace('T', ' ')
  return dates.map((date, at) => ({ value: date.getTime(), text: shown(texts[at]) }))
}

function wholeTicks([least, most]: [number, number], count: number): Scale['ticks'] {
  return linearTicks([least, most], 2 * count)
    .filter(({ value }) => Number.isInteger(value))
    .map(({ value }) => ({ value, text: `${value}` }))
}

const TICKS = { linear: linearTicks, whole: wholeTicks, log: logTicks, date: dateTicks }

/** A range that falls, as a vertical one does, has its ticks stacked and not side by side. */
export function makeScale(
  type: AxisType,
  domain: [number, number],
  range: [number, number],
): Scale {
  const position = (type === 'log' ? scaleLog() : scaleLinear())
    .domain(domain)
    .range(range)
    .clamp(true)
  const room = Math.abs(range[1] - range[0])
  const isCrowded = (ticks: Scale['ticks']) =>
    range[0] < range[1] &&
    ticks.some(
      ({ value, text }, at) =>
        at > 0 && position(value) - position(ticks[at - 1].value) < textWidth(text) + 8,
    )
  let count = Math.max(2, Math.round(room / (range[0] < range[1] ? 70 : 45)))
  if (TICKS[type](domain, count).length < 2) count += 2
  while (count > 1 && isCrowded(TICKS[type](domain, count))) count--
  return Object.assign((value: number) => position(value), { ticks: TICKS[type](domain, count) })
}

export function padded(
  [least, most]: [number, number],
  type: AxisType,
  share: number,
): [number, number] {
  if (type === 'log') return [least / (most / least) ** share, most * (most / least) ** share]
  return [least - share * (most - least), most + share * (most - least)]
}
