import { chartStyles, FONT, themed } from './palette.js'

export const PAGE_STYLES = `
${themed('auto', (name, value) => `:root{--${name}:${value}}`)}
${chartStyles('auto')}
:root { color-scheme: light dark; -webkit-text-size-adjust: 100% }
* { box-sizing: border-box }
[hidden] { display: none !important }
body { margin: 0; background: var(--page); color: var(--ink); font: 16px/1.5 ${FONT}; overflow-wrap: anywhere }
header, main, footer { max-width: 1120px; margin: 0 auto; padding: 0 24px }
header { padding-top: 36px }
footer { padding-bottom: 40px; color: var(--muted); font-size: 14px }
h1 { margin: 2px 0 0; font-size: 30px; line-height: 1.2; letter-spacing: -0.01em }
h2 { margin: 0 0 4px; font-size: 19px; line-height: 1.3 }
h2 + svg, h2 + svg + svg { margin-top: 12px }
h3 { margin: 0 0 6px; font-size: 15px }
p { margin: 0 0 12px }
ul, ol { margin: 0; padding: 0; list-style: none }
:focus-visible { outline: 3px solid var(--orange); outline-offset: 2px }
.kind { margin: 0; color: var(--blue); font-size: 13px; font-weight: 600; letter-spacing: 0.06em; text-transform: uppercase }
.facts { display: flex; flex-wrap: wrap; gap: 2px 26px; margin: 12px 0 24px; color: var(--muted) }
.facts b { color: var(--ink); font-weight: 600 }
.note { max-width: 100ch; color: var(--muted); font-size: 14px }
section { min-width: 0; margin-bottom: 20px; padding: 22px 24px; background: var(--card); border: 1px solid var(--grid); border-radius: 10px }
section > :last-child { margin-bottom: 0 }
.warnings { background: var(--caution); border: 0; border-left: 5px solid var(--orange) }
.warnings li + li { margin-top: 6px }
.statements li { padding: 9px 0; border-top: 1px solid var(--grid) }
.statements li:first-child { border: 0 }
.statements .note { display: block; max-width: none }
.halves { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 0 20px }
.figures { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 4px 32px }
.figures.thirds { grid-template-columns: repeat(3, minmax(0, 1fr)) }
figure.whole { grid-column: 1 / -1 }
figure { margin: 12px 0 0 }
figure .note { margin: 4px 0 0 }
svg { display: block; width: 100%; height: auto }
svg.narrow { display: none; max-width: 480px }
.scrolling { overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: 6px 16px 6px 0; border-top: 1px solid var(--grid); text-align: left; font-weight: 400 }
thead th { border: 0; color: var(--muted); font-weight: 600; white-space: nowrap }
.numbers :is(td, thead th + th) { text-align: right }
.numbers td { white-space: nowrap }
.numbers th { overflow-wrap: normal }
.sets th:first-child { width: 8em }
summary { cursor: pointer; font-weight: 600 }
details { margin-top: 14px }
details[open] summary { margin-bottom: 8px }
button, select, input { font: inherit; color: inherit; accent-color: var(--blue) }
button { padding: 0; background: none; border: 0; cursor: pointer; text-align: left }
select, input[type='search'] { width: 100%; min-height: 40px; padding: 6px 10px; background: var(--card); border: 1px solid var(--muted); border-radius: 6px }
label { display: block; font-size: 14px; font-weight: 600 }
@media (max-width: 820px) {
  header, main, footer { padding-left: 12px; padding-right: 12px }
  header { padding-top: 24px }
  h1 { font-size: 24px }
  section { margin-bottom: 12px; padding: 16px 14px }
  .halves, .figures, .figures.thirds { grid-template-columns: minmax(0, 1fr) }
  svg.wide { display: none }
  svg.narrow { display: block }
}
@media print {
  body { background: none; print-color-adjust: exact }
  figure, tr { break-inside: avoid }
}`
