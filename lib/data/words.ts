// Splits text into lower-case words, in any script.

// Text in ASCII and these signs needs only lower-casing.
const NEEDS_FOLDING = /[^\0-\x7f£€–—‘“”]/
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
  if (!NEEDS_FOLDING.test(text)) return text.toLowerCase()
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

/** Folded text, and its UTF-16 units, which are several times quicker to read than a string. */
export interface Piece {
  text: string
  /** A space follows the last. They hold only until the next piece is scanned. */
  units: Uint16Array
}

/** Gets each run as a range of its piece, so that a known word need not become a string. */
export interface RunSink {
  run(piece: Piece, from: number, to: number): void
}

const reusedUnits = new Uint16Array(1 << 16)

function pieceOf(text: string): Piece {
  const units = text.length < reusedUnits.length ? reusedUnits : new Uint16Array(text.length + 1)
  Buffer.from(units.buffer).write(text, 'utf16le')
  units[text.length] = 0x20
  return { text, units }
}

function roleAt({ text, units }: Piece, at: number): number {
  const unit = units[at]
  if (unit < 0xd800 || unit > 0xdfff) return roleOf(unit)
  // Both halves of a surrogate pair have the role of the whole.
  const before = unit >= 0xdc00 ? (text.codePointAt(at - 1) ?? 0) : 0
  return roleOf(before > 0xffff ? before : (text.codePointAt(at) as number))
}

/** A run is letters, digits and underscores, with any apostrophes between them. */
export function scanRuns(text: string, sink: RunSink): void {
  const piece = pieceOf(text)
  const { units } = piece
  for (let at = 0; at < text.length; at++) {
    if (roleAt(piece, at) < SPACED) continue
    const start = at
    let isUnspaced = false
    for (; ; at++) {
      while (roles[units[at]] === SPACED) at++
      const role = roleAt(piece, at)
      if (role === UNSPACED) isUnspaced = true
      if (role === OUTSIDE || (role === JOINER && roleAt(piece, at + 1) < MARK)) break
    }
    if (isUnspaced) segment(piece, start, at, sink)
    else sink.run(piece, start, at)
  }
}

let segmenter: Intl.Segmenter | undefined

function segment(piece: Piece, start: number, end: number, sink: RunSink): void {
  segmenter ??= new Intl.Segmenter('en', { granularity: 'word' })
  for (let from = start; from < end; ) {
    const to = Math.min(end, from + LONGEST_SEGMENTED)
    const segments = [...segmenter.segment(piece.text.slice(from, to))]
    // The last word may be cut short, so the next round starts with it.
    if (to < end && segments.length > 1) segments.pop()
    for (const { segment: word } of segments) {
      sink.run(piece, from, from + word.length)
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
