// Splits text into lower-case words, in any script.

const NOT_ASCII = /[^\0-\x7f]/
const ASCII_WORD = /[a-z0-9_]+(?:'[a-z0-9_]+)*/g
// The two joiners sit inside Persian and Indic words.
const ANY_WORD = /[\p{L}\p{N}_][\p{L}\p{M}\p{N}_]*(?:['\u200c\u200d][\p{L}\p{M}\p{N}_]+)*/gu
const LETTER = /\p{L}/u
const UNSPACED_SCRIPT =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u
const WORD_IN_ONE_CHARACTER = /[\p{sc=Han}\p{sc=Hangul}]/u

// The segmenter's time grows with the square of its input.
const LONGEST_SEGMENTED = 400

let segmenter: Intl.Segmenter | undefined

/** The form in which words are compared. */
export function foldText(text: string): string {
  if (!NOT_ASCII.test(text)) return text.toLowerCase()
  // Compatibility forms are for ligatures and full-width letters. They would also take apart the
  // Thai and Lao vowel AM, which the segmenter's dictionary knows only whole.
  const normalised = text.replace(/[^\u0e33\u0eb3]+/g, (run) => run.normalize('NFKC'))
  return normalised.toLowerCase().replaceAll('’', "'").replaceAll('\u00ad', '')
}

/**
 * A word is a run of letters, digits and underscores with a letter in it, less any final "'s".
 * Single characters are dropped, except in Chinese, Japanese and Korean.
 */
export function splitWords(text: string): string[] {
  const folded = foldText(text)
  const words: string[] = []
  if (!NOT_ASCII.test(folded)) {
    for (const run of folded.match(ASCII_WORD) ?? []) keep(run, words)
    return words
  }
  const mayBeUnspaced = UNSPACED_SCRIPT.test(folded)
  for (const run of folded.match(ANY_WORD) ?? []) {
    if (mayBeUnspaced && UNSPACED_SCRIPT.test(run)) segment(run, words)
    else keep(run, words)
  }
  return words
}

function keep(run: string, words: string[]): void {
  const word = run.endsWith("'s") ? run.slice(0, -2) : run
  if (word.length === 1 && (word <= 'z' || !WORD_IN_ONE_CHARACTER.test(word))) return
  const first = word.charCodeAt(0)
  if ((first >= 0x61 && first <= 0x7a) || LETTER.test(word)) words.push(word)
}

function segment(run: string, words: string[]): void {
  segmenter ??= new Intl.Segmenter('en', { granularity: 'word' })
  for (let from = 0; from < run.length; ) {
    const segments = [...segmenter.segment(run.slice(from, from + LONGEST_SEGMENTED))]
    // A piece's last word may be cut short, so it starts the next piece.
    if (from + LONGEST_SEGMENTED < run.length && segments.length > 1) segments.pop()
    for (const { segment: word } of segments) {
      keep(word, words)
      from += word.length
    }
  }
}
