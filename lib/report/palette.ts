// Colours for light and dark pages. The series come from Okabe and Ito (2008), whose hues stay
// apart for colour-blind readers. Even so, no chart relies on hue alone.

const LIGHT = {
  page: '#f6f7f9',
  card: '#ffffff',
  ink: '#1a2230',
  muted: '#566072',
  grid: '#e3e7ed',
  pale: '#c9d2de',
  tint: '#d7e9f6',
  blue: '#0069a6',
  orange: '#b94d00',
  green: '#00805d',
  purple: '#a8508a',
  caution: '#fff4e0',
}

export type Colour = keyof typeof LIGHT

const DARK: Record<Colour, string> = {
  page: '#10141b',
  card: '#191f29',
  ink: '#e8ecf2',
  muted: '#a3adbd',
  grid: '#2b3442',
  pale: '#465264',
  tint: '#1d3c55',
  blue: '#62b8ee',
  orange: '#f2a23c',
  green: '#3cc79f',
  purple: '#e39cc6',
  caution: '#392c14',
}

export const SERIES: Colour[] = ['blue', 'orange', 'green', 'purple']

export const FONT =
  "system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"

export type Theme = 'auto' | 'light' | 'dark'

/** A style sheet with one rule for each colour. */
export function themed(theme: Theme, ruleFor: (name: string, value: string) => string): string {
  const rules = (colours: Record<Colour, string>) =>
    Object.entries(colours)
      .map(([name, value]) => ruleFor(name, value))
      .join('')
  if (theme !== 'auto') return rules(theme === 'dark' ? DARK : LIGHT)
  return `${rules(LIGHT)}@media screen and (prefers-color-scheme: dark){${rules(DARK)}}`
}

/** Plain values, since drawing programs know no CSS variables. */
export function chartStyles(theme: Theme): string {
  return themed(
    theme,
    (name, value) => `.fill-${name}{fill:${value}}.stroke-${name}{stroke:${value}}`,
  )
}
