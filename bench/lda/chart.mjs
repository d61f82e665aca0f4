// Small multiples of perplexity against time, as SVG.

import { scaleLinear, scaleLog } from 'd3-scale'

const PANEL = { width: 300, height: 210, left: 48, right: 14, top: 26, bottom: 30 }
const COLUMNS = 3
const LEGEND_HEIGHT = 34
// Okabe and Ito's colours, each with a dash of its own.
const STYLES = {
  Collapsar: 'stroke="#0072b2"',
  tomotopy: 'stroke="#d55e00" stroke-dasharray="6 3"',
  MALLET: 'stroke="#009e73" stroke-dasharray="2 2"',
}

const round = (value) => Number(value.toFixed(1))
const label = (x, y, anchor, text) =>
  `<text x="${round(x)}" y="${round(y)}" text-anchor="${anchor}">${text}</text>`
const path = (points, style) =>
  `<path d="M${points.map((point) => point.map(round)).join('L')}" fill="none" ${style}/>`

function drawPanel({ title, goal, curves }, at) {
  const points = Object.values(curves).flat()
  const extent = (name) =>
    [Math.min, Math.max].map((pick) => pick(...points.map((point) => point[name])))
  const [left, right] = [PANEL.left, PANEL.width - PANEL.right]
  const [bottom, top] = [PANEL.height - PANEL.bottom, PANEL.top]
  const x = scaleLog(extent('seconds'), [left + 6, right - 6])
  const y = scaleLinear(extent('perplexity'), [bottom, top]).nice(4)
  const level = (value, style) =>
    path(
      [left, right].map((end) => [end, y(value)]),
      style,
    )
  const parts = [
    `<g font-weight="bold">${label(left, 16, 'start', title)}</g>`,
    ...y
      .ticks(4)
      .map((tick) => level(tick, 'stroke="#e3e3e3"') + label(left - 5, y(tick) + 4, 'end', tick)),
    ...[0.1, 0.3, 1, 3, 10, 30, 100, 300]
      .filter((tick) => x(tick) >= left && x(tick) <= right)
      .map((tick) => label(x(tick), bottom + 16, 'middle', `${tick} s`)),
    level(goal, 'stroke="#555"'),
    ...Object.entries(curves)
      .filter(([, curve]) => curve.length > 0)
      .map(([tool, curve]) => {
        const places = curve.map(({ seconds, perplexity }) => [x(seconds), y(perplexity)])
        const dots = places.map(
          ([cx, cy]) =>
            `<circle cx="${round(cx)}" cy="${round(cy)}" r="1.5" stroke-dasharray="none"/>`,
        )
        return `<g ${STYLES[tool]} stroke-width="2" fill="#fff">${path(places, '')}${dots.join('')}</g>`
      }),
  ]
  const offset = [
    (at % COLUMNS) * PANEL.width,
    LEGEND_HEIGHT + Math.floor(at / COLUMNS) * PANEL.height,
  ]
  return `<g transform="translate(${offset})">${parts.join('')}</g>`
}

export function drawCurves(panels) {
  const width = COLUMNS * PANEL.width
  const height = LEGEND_HEIGHT + Math.ceil(panels.length / COLUMNS) * PANEL.height
  const legend = Object.entries({ ...STYLES, Goal: 'stroke="#555"' }).map(([name, style], at) => {
    const start = 430 + 115 * at
    return (
      path(
        [
          [start, 16],
          [start + 28, 16],
        ],
        `${style} stroke-width="2"`,
      ) + label(start + 34, 20, 'start', name)
    )
  })
  const heading = 'Held-out perplexity (lower is better) against time on two threads'
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="11" role="img">`,
    `<title>${heading}</title><rect width="100%" height="100%" fill="#fff"/>`,
    label(PANEL.left, 20, 'start', heading),
    ...legend,
    ...panels.map(drawPanel),
    '</svg>\n',
  ].join('\n')
}
