// Each document's id, label and excerpt.

import { CollapsarError } from '../errors.js'
import type { CheckedDocument, DocumentId, Label } from './documents.js'
import type { Steps } from './steps.js'
import { type Strings, StringsBuilder, stringAt } from './strings.js'

const EXCERPT_LENGTH = 200

/** Ids and labels are JSON, which keeps their types. An empty string stands for none. */
export type DocumentDetails = {
  ids: Strings
  labels: Strings
  excerpts?: Strings
}

export interface DocumentInfo {
  /** The document's position in the corpus. */
  index: number
  /** As given, or else the position. */
  id: DocumentId
  label?: Label
  /** The first 200 characters, unless excerpts were turned off. */
  excerpt?: string
}

export function documentInfo(details: DocumentDetails, index: number): DocumentInfo {
  const label = parsedAt<Label>(details.labels, index)
  return {
    index,
    id: parsedAt<DocumentId>(details.ids, index) ?? index,
    ...(label !== undefined && { label }),
    ...(details.excerpts && { excerpt: stringAt(details.excerpts, index) }),
  }
}

export function withoutExcerpts({ ids, labels }: DocumentDetails): DocumentDetails {
  return { ids, labels }
}

function parsedAt<T>(strings: Strings, index: number): T | undefined {
  const json = stringAt(strings, index)
  try {
    return json === '' ? undefined : JSON.parse(json)
  } catch (cause) {
    const message = `The model file is damaged: the id or label of document ${index} is unreadable.`
    throw new CollapsarError('invalid-model-file', message, { cause })
  }
}

function excerptOf({ text, tokens }: CheckedDocument): string {
  const start = text ?? tokens?.slice(0, EXCERPT_LENGTH / 2).join(' ') ?? ''
  const excerpt = start.trimStart().slice(0, EXCERPT_LENGTH)
  return excerpt.isWellFormed() ? excerpt : excerpt.replace(/[\ud800-\udbff]$/, '')
}

export class DetailsBuilder {
  readonly #ids = new StringsBuilder('ids')
  readonly #labels = new StringsBuilder('labels')
  readonly #excerpts: StringsBuilder | undefined

  constructor(excerpts: boolean) {
    if (excerpts) this.#excerpts = new StringsBuilder('excerpts (excerpts: false leaves them out)')
  }

  add(document: CheckedDocument): void {
    this.#ids.push(document.id == null ? '' : JSON.stringify(document.id))
    this.#labels.push(document.label == null ? '' : JSON.stringify(document.label))
    this.#excerpts?.push(excerptOf(document))
  }

  *finish(): Steps<DocumentDetails> {
    const details = { ids: yield* this.#ids.finish(), labels: yield* this.#labels.finish() }
    return this.#excerpts ? { ...details, excerpts: yield* this.#excerpts.finish() } : details
  }
}
