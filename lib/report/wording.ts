// Numbers and names as a reader sees them.

/** Three significant digits, and every digit before the point. */
export function figure(value: number, digits = 3): string {
  if (Number.isNaN(value)) return 'undefined'
  const size = Math.abs(value)
  const isExtreme = size !== 0 && (size < 1e-5 || size >= 1e15) && Number.isFinite(size)
  const text = isExtreme
    ? value.toExponential(digits - 1).replace(/\.?0+e/, 'e')
    : value.toLocaleString(
        'en-US',
        size >= 10 ** (digits - 1)
          ? { maximumFractionDigits: 0 }
          : { maximumSignificantDigits: digits },
      )
  return text.replace(/^-/, '−')
}

export function fixed(value: number, decimals: number): string {
  return value
    .toFixed(decimals)
    .replace(/^-(?=[0.]*$)/, '')
    .replace('-', '−')
}

export function percent(share: number, decimals = 1): string {
  return `${fixed(100 * share, decimals)}%`
}

export function clipped(text: string, length: number): string {
  if (text.length <= length) return text
  return `${text.slice(0, Math.max(1, length - 1)).replace(/[\ud800-\udbff]$/, '')}…`
}

export const shortName = (name: string) => clipped(name, 80)

/** A count and its noun, apart. */
export function fact(count: number, noun: string): [string, string] {
  return [count.toLocaleString('en-US'), count === 1 ? noun : `${noun}s`]
}
