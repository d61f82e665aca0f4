// How raw text becomes tokens. A model stores this, and treats new text as it did its own.

import * as v from 'valibot'
import { CollapsarError, describe } from '../errors.js'
import { callback, flag, optional, rule } from '../options.js'
import { englishStopWords } from './stop-words.js'
import { foldText, splitWords } from './words.js'

export type Tokenizer = (text: string) => readonly string[]

export interface TextOptions {
  /**
   * Words to drop from raw text: `'english'`, your own list, or `false` for none.
   * Default: `'english'`, or `false` with your own tokenizer.
   */
  stopWords?: 'english' | readonly string[] | false
  /** Splits raw text in place of the built-in rules. Pass it again to `loadModel`. */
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
  stopWords: rule<TextOptions['stopWords']>(
    "'english', a list of words or false",
    (value) => value === 'english' || value === false || isStringList(value),
  ),
  tokenizer: callback<Tokenizer>(),
  excerpts: flag,
})

export const textSettingsSchema = v.object({
  tokenizer: v.picklist(['words', 'custom']),
  stopWords: v.array(v.string()),
})

export type TextSettings = v.InferOutput<typeof textSettingsSchema>

export async function resolveTextSettings(options: TextOptions): Promise<TextSettings> {
  const { tokenizer, stopWords = tokenizer ? false : 'english' } = options
  const list = stopWords === 'english' ? await englishStopWords() : stopWords || []
  const compared = tokenizer ? list : list.map(foldText)
  return { tokenizer: tokenizer ? 'custom' : 'words', stopWords: [...new Set(compared)] }
}

const PIECE_LENGTH = 1 << 14

export class TextPipeline {
  readonly settings: TextSettings
  readonly tokenizer: Tokenizer | undefined
  readonly #stopWords: Set<string>

  constructor(settings: TextSettings, tokenizer?: Tokenizer) {
    this.settings = settings
    this.tokenizer = tokenizer
    this.#stopWords = new Set(settings.stopWords)
  }

  /** The tokens in pieces, so that a caller can pause in a long text. */
  *pieces(text: string): Generator<string[]> {
    if (this.settings.tokenizer === 'custom') {
      yield this.#withoutStopWords(this.#splitWithCustom(text))
      return
    }
    const boundary = /[ \t\r\n。、]/g
    for (let from = 0, to = 0; from < text.length; from = to) {
      boundary.lastIndex = from + PIECE_LENGTH
      to = boundary.exec(text)?.index ?? text.length
      yield this.#withoutStopWords(splitWords(text.slice(from, to)))
    }
  }

  #withoutStopWords(words: readonly string[]): string[] {
    return words.filter((word) => !this.#stopWords.has(word))
  }

  #splitWithCustom(text: string): readonly string[] {
    if (!this.tokenizer) {
      throw new CollapsarError(
        'tokenizer-required',
        'This model was fitted with a custom tokenizer, which a file cannot hold. Pass it to ' +
          'loadModel as { tokenizer }, or give tokens in place of raw text.',
      )
    }
    const tokens = this.tokenizer(text)
    if (isStringList(tokens)) return tokens
    const message = `The tokenizer must return an array of strings, but gave ${describe(tokens)} for ${describe(text)}.`
    throw new CollapsarError('invalid-option', message)
  }
}
