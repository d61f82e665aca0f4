// Dates in tables. They are read in UTC, so that a fit does not depend on the machine's time zone.

export const MS_PER_DAY = 86_400_000

const ISO_DATE =
  /^(\d{4})-(\d\d)(?:-(\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?)?$/

/** Milliseconds since 1970 for an ISO 8601 month, day or time, and otherwise undefined. */
export function parseDate(text: string): number | undefined {
  const match = ISO_DATE.exec(text.trim())
  if (!match) return undefined
  const [, year, month, day = '01', clock = '00:00', zone = 'Z'] = match
  const date = `${year}-${month}-${day}`
  // Date.parse turns 30 February into 2 March.
  if (new Date(`${date}T00:00Z`).getUTCDate() !== Number(day)) return undefined
  const time = Date.parse(`${date}T${clock}${zone.replace(/(\d\d)(\d\d)$/, '$1:$2')}`)
  return Number.isNaN(time) ? undefined : time
}

/** The day alone at midnight, and otherwise the whole time. */
export function formatDate(time: number): string {
  return new Date(time).toISOString().replace('T00:00:00.000Z', '').replace('.000Z', 'Z')
}
