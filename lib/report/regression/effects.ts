// Effects in plain words, and side by side with their intervals.

import type { Chart } from '../charts/chart.js'
import { intervals } from '../charts/rows.js'
import { type Content, type Markup, markup } from '../markup.js'
import { responsive, section } from '../page.js'
import { figure, fixed } from '../wording.js'
import type { Meaning } from './terms.js'

/** How a model's coefficients act on its response. */
export interface Outcome {
  /** Opens a sentence, as "The rate of deaths" does. */
  subject: string
  /** Whether a coefficient is the log of a ratio, and not a difference. */
  isRatio: boolean
}

/** For one unit of the term's column. */
export interface Effect extends Meaning {
  estimate: number
  lower: number
  upper: number
  /** What else there is to say of how sure it is. */
  remark?: string
}

export const MOST_EFFECTS = 60

/** A probability from a finite number of draws is never certain. */
export function chance(probability: number): string {
  if (probability > 0.995) return 'over 99%'
  return probability < 0.005 ? 'under 1%' : `${Math.round(100 * probability)}%`
}

/** Such as "23% lower", "4.1 times higher" or "0.8 higher". */
export function change(coefficient: number, { isRatio }: Outcome): string {
  const direction = coefficient < 0 ? 'lower' : 'higher'
  if (!isRatio)
    return coefficient === 0 ? 'no change' : `${figure(Math.abs(coefficient))} ${direction}`
  const ratio = Math.exp(coefficient)
  if (ratio >= 3 || ratio < 0.05)
    return `${figure(Math.max(ratio, 1 / ratio), 2)} times ${direction}`
  return `${figure(100 * Math.abs(ratio - 1), 2)}% ${direction}`
}

export function statement(claim: Content, ...details: (string | false | undefined)[]): Markup {
  return markup`<li>${claim} <span class="note">${details.filter(Boolean).join(' ')}</span></li>\n`
}

export function effectStatement(effect: Effect, outcome: Outcome): Markup {
  const [estimate, lower, upper] = [effect.estimate, effect.lower, effect.upper].map((value) =>
    change(effect.step * value, outcome),
  )
  const range = `The 95% interval runs from ${lower} to ${upper}.`
  const isClear = effect.lower > 0 || effect.upper < 0
  return isClear
    ? statement(
        markup`${outcome.subject} is <b>${estimate}</b> ${effect.condition}.`,
        range,
        effect.remark,
        effect.caveat,
      )
    : statement(
        markup`<b>Not clear:</b> ${outcome.subject.replace(/^The /, 'the ')} may be higher or lower ${effect.condition}.`,
        `The estimate is ${estimate}.`,
        range,
        effect.remark,
        effect.caveat,
      )
}

export function effectsChart(effects: Effect[], { isRatio, subject }: Outcome): Chart | undefined {
  if (effects.length === 0) return undefined
  const shown = (value: number) =>
    isRatio && value >= 0.1 && value < 100 ? fixed(value, 2) : figure(value)
  const rows = effects.map((effect) => {
    const [estimate, lower, upper] = [effect.estimate, effect.lower, effect.upper].map((value) =>
      isRatio ? Math.exp(effect.step * value) : effect.step * value,
    )
    return {
      name: effect.label,
      estimate,
      lower,
      upper,
      text: `${shown(estimate)} (${shown(lower)} to ${shown(upper)})`,
    }
  })
  return intervals({
    title: 'Effects and their intervals',
    rows,
    ...(isRatio
      ? { axis: 'Rate ratio (1 is no change)', type: 'log', reference: 1 }
      : { axis: `Change in ${subject}`, reference: 0 }),
  })
}

export function findingsSection(statements: Content[], omitted: number, remark?: string): Markup {
  const note = [
    statements.length > 0
      ? 'Each holds with the other terms kept the same. It is an association, which alone does not show a cause.'
      : 'The model has no effects to state.',
    remark && ` ${remark}`,
    omitted > 0 && ` ${figure(omitted)} more are not shown here.`,
  ]
  return section('What the model finds', note, markup`<ul class="statements">${statements}</ul>`)
}

export function effectsSection(chart: Chart | undefined): Content {
  const note =
    'A line is a 95% interval. Its dot is solid if it stays clear of the dashed line, which marks no effect.'
  return chart && section(chart.title, note, responsive(chart, 'whole'))
}
