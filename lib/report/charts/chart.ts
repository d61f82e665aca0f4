// What every chart is, and its two settings: inside a page, or as a file of its own.

import { printable } from '../../errors.js'
import { type Content, Markup, markup } from '../markup.js'
import { type Colour, chartStyles, FONT, type Theme } from '../palette.js'
import { clipped } from '../wording.js'

const FONT_SIZE = 12

export interface Drawing {
  height: number
  content: Content
}

export interface Chart {
  title: string
  /** Text keeps its size, so a chart is drawn afresh for each width. */
  draw(width: number, isInteractive?: boolean): Drawing
}

/** A generous estimate, since no font is at hand to measure. */
export function textWidth(raw: string): number {
  const text = printable(raw)
  const count = (pattern: RegExp) => text.match(pattern)?.length ?? 0
  const narrow = count(/[ ,.:;()[\]'fijlrt]/g)
  const broad = count(/[A-Zw<>=+&#−\u0370-\u10ff]/g)
  const square = count(/[mMW@%\u1100-\u2211\u2213-\uffff]/g)
  return FONT_SIZE * (0.64 * text.length - 0.24 * narrow + 0.14 * broad + 0.36 * square)
}

export function fitted(text: string, width: number): string {
  let length = Math.min(text.length, 200)
  while (length > 2 && textWidth(clipped(text, length)) > width) length--
  return clipped(text, length)
}

export function label(
  x: number,
  y: number,
  text: string,
  anchor: 'start' | 'middle' | 'end' = 'start',
  colour: Colour = 'muted',
): Markup {
  return markup`<text x="${x}" y="${y + 4}" text-anchor="${anchor}" class="fill-${colour}">${text}</text>`
}

export function rule(from: [number, number], to: [number, number], colour: Colour, dashed = false) {
  return markup`<path d="M${from[0]} ${from[1]}L${to[0]} ${to[1]}" class="stroke-${colour}"${dashed && markup` stroke-dasharray="4 3"`}/>`
}

export function inlineSvg(chart: Chart, width: number, className: string, isInteractive = false) {
  const { height, content } = chart.draw(width, isInteractive)
  return markup`<svg class="${className}" viewBox="0 0 ${width} ${height}" font-size="${FONT_SIZE}" role="${isInteractive ? 'group' : 'img'}" aria-label="${chart.title}">${content}</svg>`
}

export function standaloneSvg(chart: Chart, width: number, theme: Theme): string {
  const [margin, top] = [16, 44]
  const { height, content } = chart.draw(width - 2 * margin)
  const total = top + height + margin
  const heading = fitted(chart.title, (width - 2 * margin) / 1.25)
  return markup`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${total}" viewBox="0 0 ${width} ${total}" font-family="${FONT}" font-size="${FONT_SIZE}" role="img">
    <title>${chart.title}</title>
    <style>${new Markup(chartStyles(theme))}</style>
    <rect width="${width}" height="${total}" class="fill-card"/>
    <text x="${margin}" y="28" font-size="14" font-weight="600" class="fill-ink">${heading}</text>
    <g transform="translate(${margin} ${top})">${content}</g>
    </svg>`.source
}
