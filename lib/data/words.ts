// Splits text into lower-case words, in any script.

const NOT_ASCII = /[^\0-\x7f]/
const LETTER = /\p{L}/u
const UNSPACED_SCRIPT =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u
const WORD_IN_ONE_CHARACTER = /[\p{sc=Han}\p{sc=Hangul}]/u

// Soft hyphens; Arabic's stretch and vowel marks, which writers mostly omit; the dot of Turkish İ.
const IGNORED_MARKS = /\u00ad|\u0640|[\u064b-\u0652]|(?<=i)\u0307/g

// The segmenter's time grows with the square of its input.
const LONGEST_SEGMENTED = 400

/** The form in which words are compared. */
export function foldText(text: string): string {
  if (!NOT_ASCII.test(text)) return text.toLowerCase()
  // Compatibility forms are for ligatures and full-width letters. They also take apart the Thai
  // and Lao vowel AM, which the segmenter's dictionary knows only whole.
  return text
    .normalize('NFKC')
    .replaceAll('\u0e4d\u0e32', '\u0e33')
    .replaceAll('\u0ecd\u0eb2', '\u0eb3')
    .toLowerCase()
    .replaceAll('’', "'")
    .replace(IGNORED_MARKS, '')
}

// What a character can be in a word. From MARK up, it continues one.
const UNKNOWN = 0
const OUTSIDE = 1
const JOINER = 2
const MARK = 3
const SPACED = 4
const UNSPACED = 5

const roles = new Uint8Array(0x110000)

function findRole(codePoint: number): number {
  const character = String.fromCodePoint(codePoint)
  // The two invisible joiners sit inside Persian and Indic words.
  if ("'\u200c\u200d".includes(character)) return JOINER
  if (/\p{M}/u.test(character)) return MARK
  if (!/[\p{L}\p{N}_]/u.test(character)) return OUTSIDE
  return UNSPACED_SCRIPT.test(character) ? UNSPACED : SPACED
}

function roleOf(codePoint: number): number {
  if (roles[codePoint] === UNKNOWN) roles[codePoint] = findRole(codePoint)
  return roles[codePoint]
}

/** Gets each run as a range of the text, so that a known word need not become a string. */
export interface RunSink {
  run(text: string, from: number, to: number): void
}

/** A run is letters, digits and underscores, with any apostrophes between them. */
export function scanRuns(text: string, sink: RunSink): void {
  let start = -1
  let isUnspaced = false
  for (let at = 0; at <= text.length; at++) {
    const codePoint = at < text.length ? (text.codePointAt(at) as number) : 0x20
    const role = roleOf(codePoint)
    if (role >= SPACED) {
      if (start < 0) start = at
      if (role === UNSPACED) isUnspaced = true
    } else if (start >= 0 && role !== MARK) {
      const isJoined = role === JOINER && roleOf(text.codePointAt(at + 1) ?? 0x20) >= MARK
      if (isJoined) continue
      if (isUnspaced) segment(text, start, at, sink)
      else sink.run(text, start, at)
      start = -1
      isUnspaced = false
    }
    if (codePoint > 0xffff) at++
  }
}

let segmenter: Intl.Segmenter | undefined

function segment(text: string, start: number, end: number, sink: RunSink): void {
  segmenter ??= new Intl.Segmenter('en', { granularity: 'word' })
  for (let from = start; from < end; ) {
    const to = Math.min(end, from + LONGEST_SEGMENTED)
    const segments = [...segmenter.segment(text.slice(from, to))]
    // A piece's last word may be cut short, so it starts the next piece.
    if (to < end && segments.length > 1) segments.pop()
    for (const { segment: word } of segments) {
      sink.run(text, from, from + word.length)
      from += word.length
    }
  }
}

/** The word in a run, less any final "'s". One character is none, except in Chinese, Japanese and Korean. */
export function wordIn(run: string, keepsNumbers: boolean): string | undefined {
  const word = run.endsWith("'s") ? run.slice(0, -2) : run
  if (!LETTER.test(word)) return keepsNumbers && /\p{N}/u.test(word) ? word : undefined
  return word.length > 1 || WORD_IN_ONE_CHARACTER.test(word) ? word : undefined
}
