// An automaton's busiest edges as a picture.

import { Graph, layout } from '@dagrejs/dagre'
import { curveBasis, line } from 'd3-shape'
import { type Chart, label, textWidth } from '../charts/chart.js'
import { type Content, markup } from '../markup.js'
import { clipped, percent } from '../wording.js'

export interface NamedEdge {
  from: string
  to: string
  name: string
  probability: number
}

/** Text keeps its size, so edges are left out until the picture fits. */
const EDGE_COUNTS = [40, 30, 22, 16, 12, 9, 6, 4, 2, 1]
const LINE_HEIGHT = 15
const NODE_HEIGHT = 30
const MOST_LINES = 4

interface Point {
  x: number
  y: number
}

/** What dagre works out. Its own declarations do not resolve under Node's rules for modules. */
interface Layout {
  width: number
  height: number
  links: (Point & { points: Point[]; lines: string[] })[]
  nodes: (Point & { name: string; width: number })[]
}

function laidOut(edges: NamedEdge[]): Layout {
  const graph = new Graph()
  graph.setGraph({ nodesep: 24, edgesep: 12, ranksep: 34, marginx: 8, marginy: 8 })
  for (const { from, to, name, probability } of edges) {
    for (const node of [from, to]) {
      graph.setNode(node, {
        width: Math.max(NODE_HEIGHT, textWidth(node) + 16),
        height: NODE_HEIGHT,
      })
    }
    const before = graph.edge(from, to)?.lines ?? []
    const text =
      before.length < MOST_LINES ? `${clipped(name, 16)} ${percent(probability, 0)}` : '…'
    const lines = [...before.slice(0, MOST_LINES), text.trim()]
    const size = { width: Math.max(...lines.map(textWidth)), height: lines.length * LINE_HEIGHT }
    graph.setEdge(from, to, { lines, ...size, labelpos: 'r', labeloffset: 5 })
  }
  layout(graph)
  return {
    ...graph.graph(),
    links: graph.edges().map((edge: object) => graph.edge(edge)),
    nodes: graph.nodes().map((name: string) => ({ name, ...graph.node(name) })),
  }
}

function arrow(points: Point[]): Content {
  const [before, tip] = points.slice(-2)
  const degrees = (Math.atan2(tip.y - before.y, tip.x - before.x) * 180) / Math.PI
  const path = line<Point>(
    ({ x }) => x,
    ({ y }) => y,
  )
    .curve(curveBasis)
    .digits(1)(points)
  return markup`<path d="${path ?? ''}" fill="none" stroke-width="1.3" class="stroke-muted"/><path d="M0 0L-8 3.5V-3.5Z" transform="translate(${tip.x} ${tip.y}) rotate(${degrees})" class="fill-muted"/>`
}

/** The edges come busiest first. */
export function graphChart(edges: NamedEdge[], start: string): Chart {
  return {
    title: 'The busiest edges',
    draw(width) {
      let graph = laidOut(edges.slice(0, EDGE_COUNTS[0]))
      for (const count of EDGE_COUNTS.filter(
        (fewer) => fewer < Math.min(edges.length, EDGE_COUNTS[0]),
      )) {
        if (graph.width <= width) break
        graph = laidOut(edges.slice(0, count))
      }
      const links = graph.links.map(({ points, x, y, lines }) => {
        const top = y - ((lines.length - 1) * LINE_HEIGHT) / 2
        return [
          arrow(points),
          lines.map((text, at) => label(x, top + at * LINE_HEIGHT, text, 'middle', 'ink')),
        ]
      })
      const nodes = graph.nodes.map(({ name, x, y, width: across }) => {
        const box = markup`<rect x="${x - across / 2}" y="${y - NODE_HEIGHT / 2}" width="${across}" height="${NODE_HEIGHT}" rx="9" stroke-width="${name === start ? 3.5 : 1.2}" class="fill-tint stroke-blue"/>`
        return [box, label(x, y, name, 'middle', 'ink')]
      })
      const { width: used, height } = graph
      return {
        height,
        content: markup`<g transform="translate(${(width - used) / 2} 0)">${links}${nodes}</g>`,
      }
    },
  }
}
