/** Each language's ISO 639-1 code, and the name of its list in the `stopword` package. */
export const LANGUAGES = {
  afrikaans: { code: 'af', list: 'afr' },
  arabic: { code: 'ar', list: 'ara' },
  armenian: { code: 'hy', list: 'hye' },
  basque: { code: 'eu', list: 'eus' },
  bengali: { code: 'bn', list: 'ben' },
  breton: { code: 'br', list: 'bre' },
  bulgarian: { code: 'bg', list: 'bul' },
  burmese: { code: 'my', list: 'mya' },
  catalan: { code: 'ca', list: 'cat' },
  chinese: { code: 'zh', list: 'zho' },
  croatian: { code: 'hr', list: 'hrv' },
  czech: { code: 'cs', list: 'ces' },
  danish: { code: 'da', list: 'dan' },
  dutch: { code: 'nl', list: 'nld' },
  english: { code: 'en', list: 'eng' },
  esperanto: { code: 'eo', list: 'epo' },
  estonian: { code: 'et', list: 'est' },
  finnish: { code: 'fi', list: 'fin' },
  french: { code: 'fr', list: 'fra' },
  galician: { code: 'gl', list: 'glg' },
  german: { code: 'de', list: 'deu' },
  greek: { code: 'el', list: 'ell' },
  gujarati: { code: 'gu', list: 'guj' },
  hausa: { code: 'ha', list: 'hau' },
  hebrew: { code: 'he', list: 'heb' },
  hindi: { code: 'hi', list: 'hin' },
  hungarian: { code: 'hu', list: 'hun' },
  indonesian: { code: 'id', list: 'ind' },
  irish: { code: 'ga', list: 'gle' },
  italian: { code: 'it', list: 'ita' },
  japanese: { code: 'ja', list: 'jpn' },
  korean: { code: 'ko', list: 'kor' },
  kurdish: { code: 'ku', list: 'kur' },
  latin: { code: 'la', list: 'lat' },
  latvian: { code: 'lv', list: 'lav' },
  lithuanian: { code: 'lt', list: 'lit' },
  malay: { code: 'ms', list: 'msa' },
  marathi: { code: 'mr', list: 'mar' },
  norwegian: { code: 'no', list: 'nob' },
  persian: { code: 'fa', list: 'fas' },
  polish: { code: 'pl', list: 'pol' },
  portuguese: { code: 'pt', list: 'por' },
  punjabi: { code: 'pa', list: 'panGu' },
  romanian: { code: 'ro', list: 'ron' },
  russian: { code: 'ru', list: 'rus' },
  slovak: { code: 'sk', list: 'slk' },
  slovenian: { code: 'sl', list: 'slv' },
  somali: { code: 'so', list: 'som' },
  sotho: { code: 'st', list: 'sot' },
  spanish: { code: 'es', list: 'spa' },
  swahili: { code: 'sw', list: 'swa' },
  swedish: { code: 'sv', list: 'swe' },
  tagalog: { code: 'tl', list: 'tgl' },
  thai: { code: 'th', list: 'tha' },
  turkish: { code: 'tr', list: 'tur' },
  ukrainian: { code: 'uk', list: 'ukr' },
  urdu: { code: 'ur', list: 'urd' },
  vietnamese: { code: 'vi', list: 'vie' },
  yoruba: { code: 'yo', list: 'yor' },
  zulu: { code: 'zu', list: 'zul' },
} as const

export type LanguageName = keyof typeof LANGUAGES

/** A language's name in English, or its two-letter code. */
export type Language = LanguageName | (typeof LANGUAGES)[LanguageName]['code']

export const LANGUAGE_NAMES = Object.keys(LANGUAGES) as LanguageName[]

export function languageNamed(given: unknown): LanguageName | undefined {
  const key = typeof given === 'string' ? given.toLowerCase() : undefined
  return LANGUAGE_NAMES.find((name) => name === key || LANGUAGES[name].code === key)
}
