// What every format with named fields is read into.

export interface BareRow {
  cells: unknown[]
  /** The line on which the row starts, or its number in a file without lines. */
  line: number
}

export interface Row extends BareRow {
  /** One for each cell. Rows under one header share the array. */
  names: readonly string[]
}

/** In batches, since awaiting each row costs more than parsing it. */
export type Rows = AsyncIterable<Row[]>

export function areSameNames(a: readonly string[], b: readonly string[]): boolean {
  return a === b || (a.length === b.length && a.every((name, at) => name === b[at]))
}

export function isBlank(cell: unknown): boolean {
  return cell == null || (typeof cell === 'string' && cell.trim() === '')
}

export function unnamedColumn(index: number): string {
  return `column ${index + 1}`
}

/** The value that occurs most often, and of those the largest. */
export function commonest(values: number[]): number {
  const tally = new Map<number, number>()
  for (const value of values) tally.set(value, (tally.get(value) ?? 0) + 1)
  return [...tally].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0
}

/** Gives the items converted as one batch. If one is bad, those before it come out first. */
export function* convertedUntilError<Item, Result>(
  items: Item[],
  convert: (item: Item) => Result,
): Generator<Result[]> {
  const results: Result[] = []
  try {
    for (const item of items) results.push(convert(item))
  } catch (error) {
    if (results.length > 0) yield results
    throw error
  }
  yield results
}
