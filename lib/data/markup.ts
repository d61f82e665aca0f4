// Takes out of raw text what is not prose: HTML, web addresses and a terminal's colour codes.

// A tag has no attributes or has a "=", so that "if a <b and c> d" stays.
const TAG = /<\/?[a-z][\w:-]*(?:\s(?=[^<>]*=)[^<>]*|\s*\/?)>|<[!?](?:doctype|xml)[^<>]*>/gi
const HIDDEN_START = /<!--|<(script|style)(?:\s[^<>]*)?>/gi
const WEB_ADDRESS = /\b(?:(?:https?|ftp):\/\/|www\.)[!#-;=?-~]+/gi
const MAIL_ADDRESS = /(?<![\w.+-])[\w.+-]+@[\w-]+\.[\w.-]+/g
// biome-ignore lint/suspicious/noControlCharactersInRegex: such a code starts with Escape
const COLOUR_CODE = /\x1b\[[\d;]*m/g

/** Without comments, scripts and styles. One that never ends is taken for prose. */
function withoutHiddenParts(html: string): string {
  const endless = new Set<string>()
  let visible = ''
  let from = 0
  for (const { 0: opening, 1: name, index } of html.matchAll(HIDDEN_START)) {
    const closing = name ? `</${name.toLowerCase()}>` : '-->'
    if (index < from || endless.has(closing)) continue
    const end = new RegExp(closing, 'gi')
    end.lastIndex = index + opening.length
    if (end.test(html)) {
      visible += `${html.slice(from, index)} `
      from = end.lastIndex
    } else {
      endless.add(closing)
    }
  }
  return visible + html.slice(from)
}

export function withoutHtml(text: string, decodeEntities: (text: string) => string): string {
  const bare = text.includes('<') ? withoutHiddenParts(text).replace(TAG, ' ') : text
  return bare.includes('&') ? decodeEntities(bare) : bare
}

export function withoutAddresses(text: string): string {
  const mayLink = text.includes('://') || text.includes('ww.') || text.includes('WW.')
  const unlinked = mayLink ? text.replace(WEB_ADDRESS, ' . ') : text
  return unlinked.includes('@') ? unlinked.replace(MAIL_ADDRESS, ' . ') : unlinked
}

export function withoutColourCodes(text: string): string {
  return text.includes('\x1b') ? text.replace(COLOUR_CODE, '') : text
}
