// The page around every report, and the parts that reports share.

import { createHash } from 'node:crypto'
import type { Warning } from '../errors.js'
import { type Chart, inlineSvg } from './charts/chart.js'
import { type Content, inertJson, Markup, markup } from './markup.js'
import { PAGE_STYLES } from './styles.js'
import { clipped } from './wording.js'

/** What a kind of model makes of itself. */
export interface Report {
  /** The kind of model, in words. */
  kind: string
  title: string
  /** Each is a number and what it counts. */
  facts: [string, string][]
  /** Every chart in `body`, by the name that `renderCharts` gives it. */
  charts: Record<string, Chart>
  body: Content
  styles?: string
  /** Code for the browser, and the value that it finds in the element `#data`. */
  script?: { code: string; data: unknown }
}

interface Described {
  settings: object
  warnings: readonly Warning[]
}

const WIDTHS = { whole: 1020, half: 490, third: 320, phone: 330 }

/** The chart twice over, since scaling one drawing down to a phone would shrink its text. */
export function responsive(chart: Chart, size: 'whole' | 'half' | 'third', isInteractive = false) {
  if (size === 'third') return inlineSvg(chart, WIDTHS.third, 'any', isInteractive)
  return [
    inlineSvg(chart, WIDTHS[size], 'wide', isInteractive),
    inlineSvg(chart, WIDTHS.phone, 'narrow', isInteractive),
  ]
}

export function captioned(chart: Chart, size: 'whole' | 'half' | 'third', note?: Content): Markup {
  return markup`<figure class="${size}"><h3>${chart.title}</h3>${responsive(chart, size)}${note && markup`<figcaption class="note">${note}</figcaption>`}</figure>`
}

/** Two to a row. An odd one out has a row to itself. */
export function inPairs(charts: Chart[]): Markup {
  const isAlone = (at: number) => at % 2 === 0 && at === charts.length - 1
  return markup`<div class="figures">${charts.map((chart, at) => captioned(chart, isAlone(at) ? 'whole' : 'half'))}</div>`
}

export function section(heading: string, note: Content, ...content: Content[]): Markup {
  return markup`<section><h2>${heading}</h2>${note && markup`<p class="note">${note}</p>`}${content}</section>\n`
}

/** The first cell of each row names it. It scrolls sideways, by keyboard too, where it must. */
export function table(name: string, titles: string[], rows: Content[][], className = ''): Markup {
  const body = rows.map(
    ([first, ...rest]) =>
      markup`<tr><th scope="row">${first}</th>${rest.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`,
  )
  return markup`<div class="scrolling" role="region" aria-label="${name}" tabindex="0"><table class="${className}">
    <thead><tr>${titles.map((title) => markup`<th scope="col">${title}</th>`)}</tr></thead>
    <tbody>${body}</tbody></table></div>`
}

function warningsOf({ warnings }: Described): Content {
  const items = warnings.map(({ message }) => markup`<li>${clipped(message, 2000)}</li>`)
  return (
    items.length > 0 &&
    markup`<section class="warnings"><h2>${items.length > 1 ? 'Warnings' : 'Warning'}</h2><ul>${items}</ul></section>`
  )
}

function settingsOf({ settings }: Described): Markup {
  const rows = Object.entries(settings).map(([name, value]) => [
    name,
    clipped(typeof value === 'string' ? value : JSON.stringify(value), 1000),
  ])
  return markup`<details><summary>Settings of this fit</summary>${table('Settings', ['Option', 'Value'], rows)}</details>`
}

export function pageOf(report: Report, model: Described, title = report.title): string {
  const { script } = report
  const scriptRule =
    script && `; script-src 'sha256-${createHash('sha256').update(script.code).digest('base64')}'`
  return markup`<!doctype html>
    <html lang="en">
    <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'${scriptRule}">
    <link rel="icon" href="data:,">
    <title>${title}</title>
    <style>${new Markup(PAGE_STYLES + (report.styles ?? ''))}</style>
    </head>
    <body>
    <header>
    <p class="kind">${report.kind}</p>
    <h1>${title}</h1>
    <ul class="facts">${report.facts.map(([value, name]) => markup`<li><b>${value}</b> ${name}</li>`)}</ul>
    </header>
    <main>
    ${warningsOf(model)}${report.body}
    </main>
    <footer>Made with Collapsar.${settingsOf(model)}</footer>
    ${
      script &&
      markup`<script type="application/json" id="data">${new Markup(inertJson(script.data))}</script>
    <script type="module">${new Markup(script.code)}</script>`
    }
    </body>
    </html>
    `.source
}
