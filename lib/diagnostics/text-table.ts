// Numbers in aligned columns, for a terminal.

import { printable } from '../errors.js'
import type { ParameterSummary } from './summary.js'

export function significant(value: number): string {
  if (Number.isNaN(value)) return '-'
  if (value === 0) return '0'
  const size = Math.abs(value)
  if (size < 1e-4 || size >= 1e7) return value.toExponential(2)
  return size >= 100 ? value.toFixed(0) : value.toPrecision(3)
}

/** The first column is text, set to the left. The others are set to the right. */
export function tableLines(
  titles: readonly string[],
  rows: readonly (string | number)[][],
): string[] {
  const show = (cell: string | number) =>
    typeof cell === 'number' ? significant(cell) : printable(cell)
  const lines = [titles, ...rows].map((row) => row.map(show))
  const widths = titles.map((_, at) =>
    lines.reduce((most, line) => Math.max(most, line[at].length), 0),
  )
  return lines.map((line) =>
    line
      .map((cell, at) => (at === 0 ? cell.padEnd(widths[at]) : cell.padStart(widths[at])))
      .join('  '),
  )
}

export function summaryLines(summary: readonly ParameterSummary[]): string[] {
  return tableLines(
    ['parameter', 'mean', 'sd', '2.5%', '97.5%', 'R-hat', 'ESS'],
    summary.map(({ name, mean, sd, q025, q975, rhat, essBulk }) => [
      name,
      mean,
      sd,
      q025,
      q975,
      Number.isNaN(rhat) ? NaN : rhat.toFixed(3),
      Number.isNaN(essBulk) ? NaN : essBulk.toFixed(0),
    ]),
  )
}
