// Results as Markdown, ready for docs/performance.md.

export function printHeader(...titles) {
  printRow(...titles)
  console.log(`|${'---|'.repeat(titles.length)}`)
}

export function printRow(...cells) {
  console.log(`| ${cells.join(' | ')} |`)
}

export function times(ratio) {
  return `${ratio.toFixed(ratio < 3 ? 2 : 1)}×`
}

export function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b)
  return mean(sorted.slice((sorted.length - 1) >> 1, (sorted.length >> 1) + 1))
}

export function percent(share) {
  return `${(100 * share).toFixed(1)}%`
}
