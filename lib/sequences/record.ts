// What every sequence model keeps, and its check for when it comes from a file.

import * as v from 'valibot'
import type { Steps } from '../data/steps.js'
import type { Warning } from '../errors.js'
import { rule, wholeNumber } from '../options.js'
import { type Inspection, uint32s, warningsSchema } from '../store/inspection.js'
import {
  boundsOf,
  codeCount,
  END,
  type EncodedSequences,
  isSymbol,
  type SequenceSymbol,
  type StoredAlphabet,
} from './alphabet.js'

export interface SequenceRecord<Settings> {
  settings: Settings
  warnings: Warning[]
  alphabet: StoredAlphabet
  sequenceCount: number
  symbolCount: number
  /** What `{ documents: false }` leaves out. */
  training?: EncodedSequences
}

const symbolRule = rule<SequenceSymbol>('a symbol', isSymbol)

export const sequenceRecordEntries = {
  warnings: warningsSchema,
  alphabet: v.object({ symbols: v.array(symbolRule), isBytes: v.boolean() }),
  sequenceCount: wholeNumber(1),
  symbolCount: wholeNumber(0),
  training: v.optional(
    v.object({ text: uint32s, ids: v.optional(v.array(v.nullable(symbolRule))) }),
  ),
}

export function sizesOf(text: Uint32Array) {
  const sequenceCount = boundsOf(text).length - 1
  return { sequenceCount, symbolCount: text.length - 1 - sequenceCount }
}

export function* checkText(
  text: Uint32Array,
  { alphabet, sequenceCount, symbolCount }: SequenceRecord<unknown>,
  inspection: Inspection,
): Steps {
  yield* inspection.values(
    text,
    'text',
    sequenceCount + symbolCount + 1,
    0,
    codeCount(alphabet) - 1,
  )
  inspection.require(text[0] === END && text.at(-1) === END, 'text')
  inspection.require(sizesOf(text).sequenceCount === sequenceCount, 'sequenceCount')
}

export function* checkSequenceRecord(
  record: SequenceRecord<unknown>,
  inspection: Inspection,
): Steps {
  const { alphabet, training, sequenceCount } = record
  inspection.require(new Set(alphabet.symbols).size === alphabet.symbols.length, 'alphabet')
  if (!training) return
  yield* checkText(training.text, record, inspection)
  inspection.require((training.ids?.length ?? sequenceCount) === sequenceCount, 'training.ids')
}
