// Notices topics that are made of function words, because the text is in another language.

import { LANGUAGE_NAMES, type LanguageName } from '../data/languages.js'
import { runPaced } from '../data/steps.js'
import { stopWordsOf } from '../data/stop-words.js'
import { stringAt } from '../data/strings.js'
import { foldText } from '../data/words.js'
import type { Warning } from '../errors.js'
import { leadingWords } from './leading-words.js'
import type { TopicRecord } from './record.js'

const TOP_WORDS = 10
const LEAST_SHARE = 0.2
// Languages share short words by chance, but not this many.
const LEAST_DISTINCT = 4

let stopLists: Promise<[LanguageName, Set<string>][]> | undefined

/** English is left out: its words are there only if the caller chose to keep them. */
function foreignStopLists() {
  stopLists ??= Promise.all(
    LANGUAGE_NAMES.filter((language) => language !== 'english').map(async (language) => {
      const folded = foldText((await stopWordsOf(language)).join('\n'))
      return [language, new Set(folded.split('\n'))] as [LanguageName, Set<string>]
    }),
  )
  return stopLists
}

export async function foreignStopWords({
  topics,
  vocabulary,
}: Pick<TopicRecord, 'topics' | 'vocabulary'>): Promise<Warning[]> {
  const lists = await runPaced(leadingWords(topics, TOP_WORDS))
  const words = lists.flat().map((word) => stringAt(vocabulary, word))
  const [{ language, found }] = (await foreignStopLists())
    .map(([language, list]) => ({ language, found: words.filter((word) => list.has(word)) }))
    .sort((a, b) => b.found.length - a.found.length)
  const distinct = [...new Set(found)]
  if (found.length < LEAST_SHARE * words.length || distinct.length < LEAST_DISTINCT) return []
  const share = `${Math.round((100 * found.length) / words.length)}%`
  const name = language[0].toUpperCase() + language.slice(1)
  const message = `${share} of the topics' top words are ${name} stop words (${distinct.slice(0, 4).join(', ')}). Read the text with the option language: '${language}'.`
  return [{ code: 'foreign-stop-words', message }]
}
