// The map of topics: a circle for each, by size, near those that use similar words.

import type { ShownTopic } from '../browser/data.js'
import { extent } from '../charts/axes.js'
import { type Chart, fitted, textWidth } from '../charts/chart.js'
import { markup } from '../markup.js'
import { percent } from '../wording.js'
import { usualWords } from './data.js'

interface Circle {
  x: number
  y: number
  radius: number
}

const COVERED_SHARE = 0.42
const ROUNDS = 240
const GAP = 3
const GOLDEN_ANGLE = 2.399963

/** Moves circles off each other. A pull towards their true places fades out as they settle. */
function separate(circles: Circle[], width: number, height: number): void {
  const homes = circles.map(({ x, y }) => ({ x, y }))
  for (let round = 0; round < ROUNDS; round++) {
    const pull = 0.1 * Math.max(0, 1 - (2 * round) / ROUNDS)
    for (const [at, circle] of circles.entries()) {
      circle.x += pull * (homes[at].x - circle.x)
      circle.y += pull * (homes[at].y - circle.y)
      for (let before = 0; before < at; before++) pushApart(circles[before], circle, at)
    }
    for (const circle of circles) {
      const margin = circle.radius + GAP
      circle.x = Math.max(margin, Math.min(width - margin, circle.x))
      circle.y = Math.max(margin, Math.min(height - margin, circle.y))
    }
  }
}

function pushApart(first: Circle, second: Circle, turn: number): void {
  // The nudge parts circles that share a centre, or that lie on one line.
  const across = second.x - first.x + 0.05 * Math.cos(turn * GOLDEN_ANGLE)
  const down = second.y - first.y + 0.05 * Math.sin(turn * GOLDEN_ANGLE)
  const distance = Math.sqrt(across * across + down * down)
  const overlap = first.radius + second.radius + GAP - distance
  if (overlap <= 0) return
  const step = overlap / distance / (first.radius + second.radius)
  first.x -= across * step * second.radius
  first.y -= down * step * second.radius
  second.x += across * step * first.radius
  second.y += down * step * first.radius
}

/** The number, and under it as many of the topic's words as fit whole. */
function linesIn(topic: ShownTopic, radius: number): string[] {
  if (textWidth(`${topic.topic}`) > 2 * radius) return []
  const room = radius > 38 ? 2 : radius > 21 ? 1 : 0
  const words = usualWords(topic, 4).map(([word]) => word)
  const fitting = words.filter((word) => textWidth(word) <= 1.85 * radius).slice(0, room)
  const shortened = room > 0 ? [fitted(words[0], 1.85 * radius)] : []
  return [`${topic.topic}`, ...(fitting.length > 0 ? fitting : shortened)]
}

export function topicMap(topics: ShownTopic[], places: { x: number[]; y: number[] }): Chart {
  const shownShare = topics.reduce((sum, { share }) => sum + share, 0)
  return {
    title: 'Map of the topics',
    draw(width, isInteractive) {
      const height = Math.round(Math.min(1.3 * width, Math.max(520, 0.75 * width)))
      const fullRadius = Math.min(
        Math.sqrt((COVERED_SHARE * width * height) / Math.PI / shownShare),
        (0.22 * Math.min(width, height)) / Math.sqrt(topics[0].share),
      )
      const spread = (values: number[], length: number) => {
        const [least, most] = extent(values)
        return values.map((value) => length * (0.1 + (0.8 * (value - least)) / (most - least)))
      }
      const [x, y] = [spread(places.x, width), spread(places.y, height)]
      const circles = topics.map(({ share }, at) => ({
        x: x[at],
        y: y[at],
        radius: Math.max(3, fullRadius * Math.sqrt(share)),
      }))
      separate(circles, width, height)
      const content = topics.map((topic, at) => {
        const { x, y, radius } = circles[at]
        const lines = linesIn(topic, radius).map(
          (text, line, { length }) =>
            markup`<text x="${x}" y="${y + 4 + 14 * (line - (length - 1) / 2)}" class="fill-ink"${line === 0 && markup` font-weight="700"`}>${text}</text>`,
        )
        const name = `Topic ${topic.topic}, ${percent(topic.share)}: ${topic.name}`
        const control =
          isInteractive &&
          markup` class="bubble" role="button" data-topic="${topic.topic}" aria-label="${name}"`
        return markup`<g text-anchor="middle"${control}><title>${name}</title><circle cx="${x}" cy="${y}" r="${radius}" class="fill-tint stroke-blue"/>${lines}</g>\n`
      })
      return { height, content }
    },
  }
}
