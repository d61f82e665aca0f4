// The flags on how raw text becomes tokens.

import { existsSync } from 'node:fs'
import type { Command } from 'commander'
import { languageNamed } from '../data/languages.js'
import { readDocuments, type TextOptions } from '../index.js'
import { commaList, pick } from './flags.js'

const PASSED_ON = ['language', 'stem', 'phrases', 'urls', 'numbers', 'html', 'excerpts'] as const

export interface TextFlags extends Pick<TextOptions, (typeof PASSED_ON)[number]> {
  stopWords?: string
  extraStopWords?: string
}

export function addTextFlags(command: Command): Command {
  return command
    .option('--language <names>', 'of the stop words and stemmer (default: english)', commaList)
    .option('--stop-words <words>', 'a language, none, a list with commas, or a file of words')
    .option('--extra-stop-words <words>', 'more to drop: a list with commas, or a file of words')
    .option('--stem', 'count words with one stem as one word')
    .option('--phrases', 'join words that keep coming together, such as "new york"')
    .option('--urls <drop|keep>', 'web and mail addresses (default: drop)')
    .option('--numbers <drop|keep>', 'words with no letter (default: drop)')
    .option('--html <strip|keep>', 'tags, scripts and entities (default: strip)')
}

/** Text with a slash or a file's extension is a path, so that a misspelt one is an error. */
async function wordsIn(text: string): Promise<string[]> {
  const isPath = /[/\\]|\.(txt|csv)$/i.test(text) && (!text.includes(',') || existsSync(text))
  if (!isPath) return commaList(text)
  const words: string[] = []
  for await (const line of readDocuments(text, { format: 'lines' })) {
    words.push(...(line.text?.match(/[^\s,]+/g) ?? []))
  }
  return words
}

async function stopWordsIn(text: string): Promise<TextOptions['stopWords']> {
  if (text === 'none' || text === 'false') return false
  // Two letters are a word such as "it", and not a language's code.
  return (text.length > 2 && languageNamed(text)) || wordsIn(text)
}

export async function textOptionsFrom(flags: TextFlags): Promise<TextOptions> {
  const { stopWords, extraStopWords } = flags
  return {
    ...pick(flags, PASSED_ON),
    stopWords: stopWords === undefined ? undefined : await stopWordsIn(stopWords),
    extraStopWords: extraStopWords === undefined ? undefined : await wordsIn(extraStopWords),
  }
}
