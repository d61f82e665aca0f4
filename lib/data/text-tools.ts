// The libraries behind a text pipeline. They load ahead of its use, since `infer` cannot wait.

import { isRecord } from '../options.js'

type Transform = (text: string) => string

// Each import is spelt out, so that a bundler can follow it.
const STEMMERS = {
  arabic: () => import('@orama/stemmers/arabic'),
  armenian: () => import('@orama/stemmers/armenian'),
  bulgarian: () => import('@orama/stemmers/bulgarian'),
  danish: () => import('@orama/stemmers/danish'),
  dutch: () => import('@orama/stemmers/dutch'),
  english: () => import('@orama/stemmers/english'),
  finnish: () => import('@orama/stemmers/finnish'),
  french: () => import('@orama/stemmers/french'),
  german: () => import('@orama/stemmers/german'),
  greek: () => import('@orama/stemmers/greek'),
  hindi: () => import('@orama/stemmers/indian'),
  hungarian: () => import('@orama/stemmers/hungarian'),
  indonesian: () => import('@orama/stemmers/indonesian'),
  irish: () => import('@orama/stemmers/irish'),
  italian: () => import('@orama/stemmers/italian'),
  lithuanian: () => import('@orama/stemmers/lithuanian'),
  norwegian: () => import('@orama/stemmers/norwegian'),
  portuguese: () => import('@orama/stemmers/portuguese'),
  romanian: () => import('@orama/stemmers/romanian'),
  russian: () => import('@orama/stemmers/russian'),
  spanish: () => import('@orama/stemmers/spanish'),
  swedish: () => import('@orama/stemmers/swedish'),
  turkish: () => import('@orama/stemmers/turkish'),
  ukrainian: () => import('@orama/stemmers/ukrainian'),
}

export type StemmedLanguage = keyof typeof STEMMERS

export const STEMMED_LANGUAGES = Object.keys(STEMMERS) as StemmedLanguage[]

const loaded = new Map<StemmedLanguage | 'entities', Transform>()

/** Takes a pipeline's settings, which may come unchecked from a file. */
export async function loadTextTools(settings: unknown): Promise<void> {
  if (!isRecord(settings)) return
  if (settings.html === 'strip') {
    loaded.set('entities', (await import('entities/decode')).decodeHTMLStrict)
  }
  const language = STEMMED_LANGUAGES.find((name) => name === settings.stem)
  if (language) loaded.set(language, (await STEMMERS[language]()).stemmer)
}

export function textTool(name: StemmedLanguage | 'entities'): Transform {
  const tool = loaded.get(name)
  if (!tool) throw new Error(`loadTextTools has not loaded the tool "${name}"`)
  return tool
}
