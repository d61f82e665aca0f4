// The options on how raw text becomes tokens, and the settings that a model stores for them.

import * as v from 'valibot'
import { CollapsarError, describe } from '../errors.js'
import { callback, flag, oneOf, optional, rule, suggest } from '../options.js'
import { LANGUAGE_NAMES, type Language, type LanguageName, languageNamed } from './languages.js'
import { stopWordsOf } from './stop-words.js'
import { loadTextTools, STEMMED_LANGUAGES, type StemmedLanguage } from './text-tools.js'
import { foldText } from './words.js'

export type Tokenizer = (text: string) => readonly string[]

export interface TextOptions {
  /** The language of the stop words and the stemmer, or several. Default: `'english'`. */
  language?: Language | readonly Language[]
  /**
   * Words to drop from raw text: a language, your own list, or `false` for none.
   * Default: those of `language`, or none with your own tokenizer and no `language`.
   */
  stopWords?: Language | readonly string[] | false
  /** Words to drop besides those. Default: none. */
  extraStopWords?: readonly string[]
  /** Count words with one stem as one word, shown in its commonest form. Default: `false`. */
  stem?: boolean
  /** Join words that keep coming together, such as "new york". Default: `false`. */
  phrases?: boolean
  /** Web and mail addresses. Default: `'drop'`, or `'keep'` with your own tokenizer. */
  urls?: 'drop' | 'keep'
  /** Words with no letter in them. Default: `'drop'`. Your own tokenizer decides for itself. */
  numbers?: 'drop' | 'keep'
  /** Tags, scripts and entities. Default: `'strip'`, or `'keep'` with your own tokenizer. */
  html?: 'strip' | 'keep'
  /** Splits raw text in place of the built-in rules. Pass it again to `loadModel`. Default: none. */
  tokenizer?: Tokenizer
  /** Keep the first 200 characters of each document. Default: `true`. */
  excerpts?: boolean
}

export function isStringList(value: unknown): value is readonly string[] {
  if (!Array.isArray(value)) return false
  for (const item of value) if (typeof item !== 'string') return false
  return true
}

export const textOptionRules = optional({
  language: rule<TextOptions['language']>(
    "a language such as 'german' or 'de', or a list of them",
    (value) => typeof value === 'string' || (isStringList(value) && value.length > 0),
  ),
  stopWords: rule<TextOptions['stopWords']>(
    "a language such as 'english', a list of words or false",
    (value) => typeof value === 'string' || value === false || isStringList(value),
  ),
  extraStopWords: rule<readonly string[]>('a list of words', isStringList),
  stem: flag,
  phrases: flag,
  urls: oneOf('drop', 'keep'),
  numbers: oneOf('drop', 'keep'),
  html: oneOf('strip', 'keep'),
  tokenizer: callback<Tokenizer>(),
  excerpts: flag,
})

/** A field that a file lacks means that the step was not taken. */
export const textSettingsSchema = v.object({
  tokenizer: v.picklist(['words', 'custom']),
  stopWords: v.array(v.string()),
  urls: v.optional(v.picklist(['drop', 'keep']), 'keep'),
  numbers: v.optional(v.picklist(['drop', 'keep']), 'drop'),
  html: v.optional(v.picklist(['strip', 'keep']), 'keep'),
  /** Whether an article such as the l' of "l'homme" is taken off. */
  elision: v.optional(v.boolean(), false),
  stem: v.optional(v.picklist(STEMMED_LANGUAGES)),
  /** Those that the corpus had, with a space between their words. */
  phrases: v.optional(v.array(v.string())),
})

export type TextSettings = v.InferOutput<typeof textSettingsSchema>

const ELIDING: LanguageName[] = ['catalan', 'french', 'italian']

function checkLanguage(option: string, given: string): LanguageName {
  const language = languageNamed(given)
  if (language) return language
  const message = `The option "${option}" names the language ${describe(given)}, which has no stop list.${suggest(given, LANGUAGE_NAMES)} For words of your own, give "stopWords" a list.`
  throw new CollapsarError('invalid-option', message)
}

function stemmedLanguage(languages: LanguageName[]): StemmedLanguage {
  const found = STEMMED_LANGUAGES.find((name) => name === languages[0])
  if (found && languages.length === 1) return found
  const message = `The option "stem" needs one language that has a stemmer, but got ${describe(languages)}. Those are ${STEMMED_LANGUAGES.join(', ')}.`
  throw new CollapsarError('invalid-option', message)
}

export async function resolveTextSettings(options: TextOptions): Promise<TextSettings> {
  const { tokenizer, language, stopWords, extraStopWords = [] } = options
  const listed = typeof stopWords === 'string' ? [checkLanguage('stopWords', stopWords)] : undefined
  const named = language && [language].flat().map((name) => checkLanguage('language', name))
  const languages = named ?? listed ?? ['english']
  const usesLanguages = stopWords === undefined && (named !== undefined || !tokenizer)
  const lists = await Promise.all((listed ?? (usesLanguages ? languages : [])).map(stopWordsOf))
  const words = [...lists.flat(), ...(isStringList(stopWords) ? stopWords : []), ...extraStopWords]
  const settings: TextSettings = {
    tokenizer: tokenizer ? 'custom' : 'words',
    stopWords: [...new Set(tokenizer ? words : words.map(foldText))],
    urls: options.urls ?? (tokenizer ? 'keep' : 'drop'),
    numbers: options.numbers ?? 'drop',
    html: options.html ?? (tokenizer ? 'keep' : 'strip'),
    elision: languages.some((name) => ELIDING.includes(name)),
    ...(options.stem && { stem: stemmedLanguage(languages) }),
    ...(options.phrases && { phrases: [] }),
  }
  await loadTextTools(settings)
  return settings
}
