// Dates as people write them. One with no time zone is read in UTC, whatever the machine's zone.

import { MS_PER_DAY } from '../data/table-dates.js'
import type { DateOrder } from './read-options.js'

const LONGEST_DATE = 60
const CLOCK =
  /(?:T|,? +)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.?m\.?)? ?(?:Z|UTC|GMT)?(?:([+-])(\d\d):?(\d\d)?)?$/i
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i
const MONTH_LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl']
const EXCEL_DAY_OF_1970 = 25_569

let monthNumbers: Map<string, number> | undefined

function monthNamed(name: string): number | undefined {
  if (!monthNumbers) {
    monthNumbers = new Map([
      ['sept', 9],
      ['mrz', 3],
    ])
    for (const language of MONTH_LANGUAGES) {
      for (const style of ['long', 'short'] as const) {
        const { format } = new Intl.DateTimeFormat(language, { month: style, timeZone: 'UTC' })
        for (let month = 1; month <= 12; month++) {
          monthNumbers.set(
            format(Date.UTC(2001, month - 1))
              .replace('.', '')
              .toLowerCase(),
            month,
          )
        }
      }
    }
  }
  return monthNumbers.get(name.toLowerCase())
}

/** As in Excel, 00 to 29 are in the 2000s, and 30 to 99 in the 1900s. */
function fullYear(digits: string): number {
  const year = Number(digits)
  if (digits.length === 2) return year + (year < 30 ? 2000 : 1900)
  return digits.length === 4 && year >= 1000 ? year : Number.NaN
}

function midnight(year: string, month: string | number, day: string): number | undefined {
  const date = new Date(Date.UTC(fullYear(year), Number(month) - 1, Number(day)))
  const exists = date.getUTCMonth() === Number(month) - 1 && date.getUTCDate() === Number(day)
  return exists ? date.getTime() : undefined
}

function numericDay(text: string, order: DateOrder | undefined): number | undefined {
  const [, year, month] = /^(\d{4})[-/年](\d\d|\d(?=月))月?$/.exec(text) ?? []
  if (year) return midnight(year, month, '1')
  const monthFirst = /^(\d\d)[-/](\d{4})$/.exec(text)
  if (monthFirst) return midnight(monthFirst[2], monthFirst[1], '1')
  const eastAsian = /^(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일]$/.exec(text)
  if (eastAsian) return midnight(eastAsian[1], eastAsian[2], eastAsian[3])

  const [, first, mark, second, third] =
    /^(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?$/.exec(text) ?? []
  if (first === undefined) return undefined
  if (first.length === 4 || order === 'ymd') return midnight(first, second, third)
  // 1.2.10 is more likely a version. Those who write dates with dots put the day first.
  if (mark === '.' && text.length < 8) return undefined
  const resolved = order ?? (mark === '.' ? 'dmy' : undefined)
  if (resolved === 'dmy') return midnight(third, second, first)
  return resolved === 'mdy' ? midnight(third, first, second) : undefined
}

function namedDay(text: string): number | undefined {
  const parts = text
    .replace(/(?<=\d)(st|nd|rd|th)\b| (de|of)(?= )/gi, '')
    .match(/\p{L}+|\d+|[^\s,./-]/gu)
  if (!parts || parts.length > 3) return undefined
  const numbers = parts.filter((part) => /^\d+$/.test(part))
  if (numbers.length === 0 || numbers.length !== parts.length - 1) return undefined
  const month = monthNamed(parts.find((part) => !numbers.includes(part)) as string)
  if (month === undefined) return undefined
  const [first, second] = numbers
  if (second !== undefined) {
    return first.length === 4 ? midnight(first, month, second) : midnight(second, month, first)
  }
  // Excel shows a month as Jan-24, while "Jan 24" is a day of no known year.
  return first.length === 4 || /^\p{L}+-\d\d$/u.test(text) ? midnight(first, month, '1') : undefined
}

function timeOfDay(clock: RegExpExecArray): number | undefined {
  const [, hour, minute, second = '0', fraction = '0', half, sign, zoneHour, zoneMinute] = clock
  if (Number(hour) > (half ? 12 : 24) || Number(minute) > 59 || Number(second) > 60)
    return undefined
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hour)
  const zone = sign ? Number(`${sign}1`) * (60 * Number(zoneHour) + Number(zoneMinute ?? 0)) : 0
  const minutes = 60 * hours + Number(minute) - zone
  return 60_000 * minutes + Math.round(1000 * Number(`${second}.${fraction}`))
}

/** Milliseconds since 1970. A date such as 01/02/2020 needs an `order`. */
export function parseWrittenDate(text: string, order?: DateOrder): number | undefined {
  if (text.length > LONGEST_DATE || !/\d\d/.test(text)) return undefined
  const spaced = text.replace(/\s/g, ' ')
  const clock = CLOCK.exec(spaced)
  const dayText = spaced.slice(0, clock?.index).replace(WEEKDAY, '')
  const day = numericDay(dayText, order) ?? namedDay(dayText)
  const time = clock ? timeOfDay(clock) : 0
  return day === undefined || time === undefined ? undefined : day + time
}

export function looksLikeDate(text: string): boolean {
  return (
    (parseWrittenDate(text.trim(), 'dmy') ?? parseWrittenDate(text.trim(), 'mdy')) !== undefined
  )
}

/** A date that is held as a number: 20200131, or Excel's count of days. */
export function dateFromNumber(value: number): number | undefined {
  const compact = /^(\d{4})(\d\d)(\d\d)$/.exec(`${value}`)
  if (compact) return midnight(compact[1], compact[2], compact[3])
  // Excel counts a 29 February 1900, so its earlier days are off by one.
  if (!(value > 60 && value < 3e6)) return undefined
  return 1000 * Math.round(((value - EXCEL_DAY_OF_1970) * MS_PER_DAY) / 1000)
}
