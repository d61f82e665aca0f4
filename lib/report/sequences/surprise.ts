// What both sequence models' reports show: where the surprise lies, and how sequences start.

import type { NextSymbol, RankedSequence, SequenceModel } from '../../sequences/sequence-model.js'
import type { Chart } from '../charts/chart.js'
import { plot } from '../charts/plot.js'
import { bars } from '../charts/rows.js'
import { type Content, markup } from '../markup.js'
import { captioned, section } from '../page.js'
import { clipped, fact, figure, fixed, percent } from '../wording.js'

type AnyModel = SequenceModel<string, { method: string; seed: number }>

const MOST_SEQUENCES = 20
const MOST_SYMBOLS = 120
/** A symbol with this many bits is marked, and one with twice as many is marked strongly. */
const NOTABLE_BITS = 4

export const SURPRISE_STYLES = `
.ranked > li { padding: 10px 0; border-top: 1px solid var(--grid) }
.ranked p { margin: 0 0 6px }
.symbols { display: flex; flex-wrap: wrap; gap: 4px; font-size: 14px }
.symbols li { padding: 1px 7px; border: 1px solid var(--grid); border-radius: 5px }
.symbols .notable { background: var(--caution); border-color: var(--orange) }
.symbols .rare { background: var(--orange); border-color: var(--orange); color: var(--card); font-weight: 600 }
.symbols small { margin-left: 6px; font-size: 12px }`

export function symbolNamer({ alphabet }: AnyModel): (symbol: NextSymbol['symbol']) => string {
  const isBytes = alphabet.length === 256 && alphabet.every((symbol, at) => symbol === at)
  return (symbol) => {
    if (symbol === null) return '(end)'
    if (symbol === undefined) return '(never seen)'
    const text = !isBytes
      ? String(symbol)
      : Number(symbol) < 127
        ? String.fromCharCode(Number(symbol))
        : `#${symbol}`
    return text.trim() === '' ? JSON.stringify(text).replace('" "', '␣') : clipped(text, 40)
  }
}

/** A long sequence is cut to the stretch around its peak. */
function rankedItem(sequence: RankedSequence, nameOf: ReturnType<typeof symbolNamer>): Content {
  const { id, symbols, surprise, mean, peak } = sequence
  const from = Math.max(
    0,
    Math.min(surprise.indexOf(peak) - MOST_SYMBOLS / 2, surprise.length - MOST_SYMBOLS),
  )
  const items = surprise.slice(from, from + MOST_SYMBOLS).map((bits, at) => {
    const level = bits >= 2 * NOTABLE_BITS ? 'rare' : bits >= NOTABLE_BITS && 'notable'
    return markup`<li class="${level}" title="${fixed(bits, 1)} bits">${nameOf(symbols[from + at] ?? null)}${level && markup`<small>${fixed(bits, 1)}</small>`}</li>`
  })
  const stretch =
    surprise.length > MOST_SYMBOLS &&
    `. Shown: ${figure(from + 1)} to ${figure(from + MOST_SYMBOLS)}`
  return markup`<li><p><b>${clipped(String(id), 80)}</b> <span class="note">${fact(symbols.length, 'symbol').join(' ')}, ${fixed(mean, 2)} bits on average, ${fixed(peak, 1)} at most${stretch}</span></p><ol class="symbols">${items}</ol></li>`
}

export async function surpriseParts(model: AnyModel, how: string) {
  const nameOf = symbolNamer(model)
  const charts: Record<string, Chart> = {
    openings: bars({
      title: 'How a sequence starts',
      axis: 'Probability',
      rows: model.next([], 8).map(({ symbol, probability }) => ({
        name: nameOf(symbol),
        value: probability,
        text: percent(probability),
      })),
    }),
  }
  const facts = [fact(model.sequenceCount, 'sequence'), fact(model.symbolCount, 'symbol')]
  if (!model.hasDocuments) {
    const body = section('Most surprising', 'This model was saved without its sequences.')
    return { charts, facts, body }
  }
  const ranked = await model.mostSurprising({ count: MOST_SEQUENCES })
  const { id, surprise } = ranked[0]
  const places = surprise.map((_, at) => at + 1)
  charts.surprise = plot({
    title: `Surprise along ${clipped(String(id), 40)}`,
    x: { name: 'Position', type: 'whole' },
    y: { name: 'Bits', includes: 0 },
    layers: [{ mark: surprise.length > 1 ? 'line' : 'points', x: places, y: surprise }],
    height: 140,
  })
  const note = `By mean surprise. A symbol of ${NOTABLE_BITS} bits or more, which had at most one chance in 16, shows its bits. ${how}`
  const list = markup`<ol class="ranked">${ranked.map((sequence) => rankedItem(sequence, nameOf))}</ol>`
  return {
    charts,
    facts,
    body: section('Most surprising', note, list, captioned(charts.surprise, 'whole')),
  }
}
