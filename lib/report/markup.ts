// HTML and SVG in which whatever is filled in stays text, unless it is markup already.

import { printable } from '../errors.js'

export class Markup {
  readonly source: string

  /** `source` is trusted. */
  constructor(source: string) {
    this.source = source
  }
}

export type Content = Markup | string | number | false | undefined | readonly Content[]

const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
}

/** On one line, and with no character that XML forbids or that could reorder what follows. */
export function showable(text: string): string {
  return printable(text.replace(/\s+/g, ' '))
    .toWellFormed()
    .replace(/[\ufffe\uffff]/g, '\ufffd')
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source
  if (content === false || content === undefined) return ''
  // Numbers are mostly coordinates. Those for reading come as strings.
  if (typeof content === 'number') return `${Math.round(content * 100) / 100}`
  if (typeof content === 'string')
    return showable(content).replace(/[&<>"']/g, (sign) => ENTITIES[sign])
  return content.map(sourceOf).join('')
}

export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  const pieces = parts.map((part, at) => part.replace(/\n\s+/g, '\n') + sourceOf(contents[at]))
  return new Markup(pieces.join(''))
}

/** JSON that cannot end the script element that holds it. */
export function inertJson(value: unknown): string {
  return JSON.stringify(value).replaceAll('<', '\\u003c')
}
