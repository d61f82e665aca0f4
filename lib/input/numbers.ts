// Numbers as people write them.

import type { DecimalMark } from './read-options.js'

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i
const LONGEST_NUMBER = 400

/** Digits in groups of three, or in India's groups of two before the last, then any fraction. */
function magnitudePattern(decimal: string, thousands: string): RegExp {
  const separator = `[${thousands} '’]`
  const grouped = `[1-9]\\d{0,2}(?:${separator}\\d{3})+|[1-9]\\d?(?:${separator}\\d\\d)+${separator}\\d{3}`
  return new RegExp(`^(${grouped}|\\d*)(?:[${decimal}](\\d*))?(e[+-]?\\d+)?$`, 'i')
}

const MAGNITUDES = { '.': magnitudePattern('.', ','), ',': magnitudePattern(',', '.') }

/** A currency sign or a percent sign in a number, if it has one. */
export function signOf(text: string): string | undefined {
  return /[\p{Sc}%]/u.exec(text)?.[0]
}

/** The number, or undefined if the text is none with this decimal mark. 5% is 0.05. */
export function parseNumber(text: string, decimal: DecimalMark): number | undefined {
  if (text.length > LONGEST_NUMBER) return undefined
  if (PLAIN.test(text) && (decimal === '.' || !text.includes('.'))) return Number(text)
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity
  const bare = text
    .normalize('NFKC')
    .replace(/[−–]/g, '-')
    .replace(/ ?[\p{Sc}%] ?/u, '')
    .trim()
  // Accountants put a loss in brackets, and some ledgers put the minus last.
  const negative = /^(?:-(.*)|\((.*)\)|(.*)-)$/.exec(bare)
  const unsigned = negative ? (negative[1] ?? negative[2] ?? negative[3]) : bare.replace(/^\+/, '')
  const [, whole, fraction = '', exponent = 'e0'] = MAGNITUDES[decimal].exec(unsigned) ?? []
  if (whole === undefined || whole + fraction === '') return undefined
  const power = Number(exponent.slice(1)) - (text.includes('%') ? 2 : 0)
  return Number(`${negative ? '-' : ''}0${whole.replace(/\D/g, '')}.${fraction}e${power}`)
}

export function looksNumeric(text: string): boolean {
  return (parseNumber(text.trim(), '.') ?? parseNumber(text.trim(), ',')) !== undefined
}

/** Digits that a number would spoil: with a leading zero, or too many to hold. */
export function isIdentifier(text: string): boolean {
  return /^0\d+$/.test(text) || (/^\d{16,}$/.test(text) && !Number.isSafeInteger(Number(text)))
}

/** "12 kg" as its number and its unit. */
export function splitUnit(text: string): { amount: string; unit: string } | undefined {
  const [, amount, unit] = /^(.{0,40}\d) ?([\p{L}°][\p{L}/²³]{0,7})$/u.exec(text) ?? []
  return amount !== undefined && looksNumeric(amount) ? { amount, unit } : undefined
}
