// How raw text becomes tokens. A model stores this, and treats new text as it did its own.

import { CollapsarError, describe } from '../errors.js'
import { withoutAddresses, withoutColourCodes, withoutHtml } from './markup.js'
import { LONGEST_PHRASE } from './phrases.js'
import type { Steps } from './steps.js'
import { isStringList, type TextSettings, type Tokenizer } from './text-settings.js'
import { textTool } from './text-tools.js'
import { foldText, type Piece, type RunSink, scanRuns, wordIn } from './words.js'

export { type TextSettings, type Tokenizer, textSettingsSchema } from './text-settings.js'

const PIECE_LENGTH = 1 << 14
const JOINING_GAPS = new Set(['', ' ', '-', '\n', '\r\n'])
const ELIDED = /^(?:[cdjlmnst]|un|\p{L}*qu|\p{L}{1,3}ll|quest)'/u

// No language has longer words, and some stemmers are slow on them.
const LONGEST_STEMMED = 64

/** Gets a text's runs, or else the tokens of a custom tokenizer. */
export interface TextSink extends RunSink {
  token(token: string, isFirst: boolean): void
}

/** Tells whether a run directly follows the last one, with at most a space or a hyphen between. */
export class Adjacency {
  #piece: Piece | undefined
  #lastEnd = 0

  follows(piece: Piece, from: number, to: number): boolean {
    const gap = piece === this.#piece ? piece.text.slice(this.#lastEnd, from) : undefined
    this.#piece = piece
    this.#lastEnd = to
    return gap !== undefined && JOINING_GAPS.has(gap)
  }
}

export class TextPipeline {
  readonly settings: TextSettings
  readonly tokenizer: Tokenizer | undefined
  readonly #stopWords: Set<string>
  readonly #phrases: Set<string>

  constructor(settings: TextSettings, tokenizer?: Tokenizer) {
    this.settings = settings
    this.tokenizer = tokenizer
    this.#stopWords = new Set(settings.stopWords)
    this.#phrases = new Set(settings.phrases)
  }

  /** Sends every run to the sink, and pauses now and then in a long text. */
  *scan(raw: string, sink: TextSink): Steps {
    const { html, urls, tokenizer } = this.settings
    let text = html === 'strip' ? withoutHtml(raw, textTool('entities')) : raw
    if (urls === 'drop') text = withoutAddresses(text)
    if (tokenizer === 'custom') {
      for (const [at, token] of this.#splitWithCustom(text).entries()) {
        sink.token(token, at === 0)
      }
      return
    }
    const boundary = /[ \t\r\n。、]/g
    for (let from = 0, to = 0; from < text.length; from = to) {
      if (from > 0) yield
      boundary.lastIndex = from + PIECE_LENGTH
      to = boundary.exec(text)?.index ?? text.length
      scanRuns(foldText(withoutColourCodes(text.slice(from, to))), sink)
    }
  }

  /** The word that a run stands for, unless it is dropped. */
  wordFor(run: string): string | undefined {
    const { tokenizer, elision, numbers } = this.settings
    if (this.#stopWords.has(run)) return undefined
    if (tokenizer === 'custom') return run
    const word = wordIn(elision ? run.replace(ELIDED, '') : run, numbers === 'keep')
    return word === undefined || this.#stopWords.has(word) ? undefined : word
  }

  /** What the forms of one word or phrase have in common. Only for a pipeline that stems. */
  stemOf(word: string): string {
    const { stem } = this.settings
    if (!stem || word.length > LONGEST_STEMMED) return word
    return word.replace(/[^ ]+/g, (part) => textTool(stem)(part) || part)
  }

  /** A text's tokens, with the stored phrases joined and nothing stemmed. */
  *tokens(text: string): Steps<string[]> {
    const tokens: string[] = []
    const adjacent: string[] = []
    const flush = () => {
      for (let at = 0; at < adjacent.length; ) {
        const phraseOf = (length: number) => adjacent.slice(at, at + length).join(' ')
        let length = this.#phrases.size > 0 ? Math.min(LONGEST_PHRASE, adjacent.length - at) : 1
        while (length > 1 && !this.#phrases.has(phraseOf(length))) length--
        tokens.push(length > 1 ? phraseOf(length) : adjacent[at])
        at += length
      }
      adjacent.length = 0
    }
    const add = (run: string, follows: boolean) => {
      const word = this.wordFor(run)
      if (word === undefined || !follows) flush()
      if (word !== undefined) adjacent.push(word)
    }
    const adjacency = new Adjacency()
    yield* this.scan(text, {
      run: (piece, from, to) => add(piece.text.slice(from, to), adjacency.follows(piece, from, to)),
      token: (token, isFirst) => add(token, !isFirst),
    })
    flush()
    return tokens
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
