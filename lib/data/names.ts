// Names of columns and fields, as people type them.

/** Without stray spaces or invisible characters, and in one Unicode form. */
export function tidyName(name: string): string {
  return name
    .normalize('NFC')
    .replace(/[\u200b\ufeff]/g, '')
    .replace(/\s+/g, ' ')
    .trim()
}

function folded(name: string): string {
  return tidyName(name).normalize('NFKC').toLowerCase()
}

/** The name itself, or else the only one that differs just in case, spaces or Unicode form. */
export function findName(wanted: string, names: readonly string[]): string | undefined {
  if (names.includes(wanted)) return wanted
  const key = folded(wanted)
  const matches = new Set(names.filter((name) => folded(name) === key))
  return matches.size === 1 ? [...matches][0] : undefined
}
