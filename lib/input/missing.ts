// The spellings of a missing value.

const ANYWHERE = /^(NA|N\/A|n\/a|NaN|nan|NULL|null|<NA>|\\N|#N\/A|#NA)$/

// Among words, "None" or "-" may be a category. Among numbers and dates it cannot.
const AMONG_VALUES =
  /^(n\.?\/?a\.?|nan|nat|null|none|nil|missing|<na>|\\n|[.?–—-]|--|\.\.\.?|#(n\/a|na|nv|null!|div\/0!|value!|ref!|name\?|num!))$/i

/** Whether a cell is missing, in a column of text or of other values. Text is already trimmed. */
export function missingTest(
  spellings: readonly string[] | undefined,
  among: 'text' | 'values',
): (cell: unknown) => boolean {
  const pattern = among === 'text' ? ANYWHERE : AMONG_VALUES
  return (cell) => {
    if (cell == null || cell === '' || Number.isNaN(cell)) return true
    if (spellings) return spellings.includes(String(cell))
    return typeof cell === 'string' && pattern.test(cell)
  }
}
