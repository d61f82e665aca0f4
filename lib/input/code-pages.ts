// Which legacy code page some bytes are in, where the evidence is clear.

const LATIN_PAGES = /^(windows-125[02478]|ISO-8859-[129])$/
const MULTIBYTE_PAGES = /^(Shift_JIS|GB18030|Big5|EUC-JP|EUC-KR)$/

// Each of these has all the letters of the page that chardet names, and more.
const SUPERSETS: Record<string, string> = {
  'ISO-8859-1': 'windows-1252',
  'ISO-8859-9': 'windows-1254',
  'EUC-KR': 'cp949',
}

// How many words beyond ASCII it takes to tell alphabets apart, and to tell Latin ones apart.
const FEWEST_WORDS = 5
const AMPLE_WORDS = 30

/** Whether words read as an alphabet of mostly ASCII letters, with no signs inside them. */
function readsAsLatin(words: string): boolean {
  const hasOddCharacter = /[\ufffd\x80-\x9f]|\p{L}[¡-¬¯-³¶¸-¿×÷ƒ†‡ˆ‰˜™]+\p{L}|\p{Ll}[ŒŠŽŸ]/u
  const hasAccentsOnly = /(?:(?![a-zA-Z])\p{L}){4}|(?<![^ ])[^\0-\x7f]{3,}(?![^ ])/u
  return !hasOddCharacter.test(words) && !hasAccentsOnly.test(words)
}

export async function guessCodePage(sample: Buffer): Promise<string | undefined> {
  const [{ analyse }, { default: iconv }] = await Promise.all([
    import('chardet'),
    import('iconv-lite'),
  ])
  // ASCII around the words in question would drown out their statistics.
  const words = sample
    .toString('latin1')
    .split(/[\0-\x3f]+/)
    .filter((word) => /[\x80-\xff]/.test(word))
  const evidence = Buffer.from(words.join(' '), 'latin1')
  const textIn = (name: string) => iconv.decode(evidence, SUPERSETS[name] ?? name)
  const candidates = (bytes: Buffer) =>
    analyse(bytes).filter(({ name }) => iconv.encodingExists(name) && !name.startsWith('UTF'))
  const result = (name: string) => SUPERSETS[name] ?? name.toLowerCase()

  const isWestern = readsAsLatin(textIn('windows-1252'))
  if (isWestern && words.length < AMPLE_WORDS) return 'windows-1252'

  const [best, second] = candidates(evidence).filter(
    ({ name }) => !LATIN_PAGES.test(name) && !textIn(name).includes('\ufffd'),
  )
  if (best && !isWestern) {
    const least = MULTIBYTE_PAGES.test(best.name) ? 50 : 15
    const isClear = best.confidence >= Math.max(least, 1.4 * (second?.confidence ?? 0))
    if (isClear && (MULTIBYTE_PAGES.test(best.name) || words.length >= FEWEST_WORDS))
      return result(best.name)
  }

  const latin = candidates(sample).filter(
    ({ name }) => LATIN_PAGES.test(name) && readsAsLatin(textIn(name)),
  )
  const western = latin.find(({ name }) => result(name) === 'windows-1252')
  if (latin[0]?.confidence >= Math.max(25, 1.25 * (western?.confidence ?? 0))) {
    return result(latin[0].name)
  }
  return isWestern ? 'windows-1252' : undefined
}
