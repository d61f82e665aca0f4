// The documents' labels as what a model is to predict.

import * as v from 'valibot'
import { type DocumentDetails, documentInfo } from '../../data/document-details.js'
import type { DocumentId, Label } from '../../data/documents.js'
import { allocateShared } from '../../data/memory.js'
import { inSlices, type Steps } from '../../data/steps.js'
import { compareCodePoints, stringCount } from '../../data/strings.js'
import { CollapsarError, counted, describe } from '../../errors.js'
import { sum } from '../../numeric/vectors.js'

export type ClassLabel = string | number | boolean

/** One class of several, any number of labels, or a number. */
export const RESPONSES = ['class', 'labels', 'number'] as const

export type ResponseType = (typeof RESPONSES)[number]

const MOST_CLASSES = 1000

export const responseSchema = v.object({
  type: v.picklist(RESPONSES),
  /** Empty for a number. */
  classes: v.array(v.union([v.string(), v.number(), v.boolean()])),
  /** What standardises a number. */
  centre: v.number(),
  scale: v.number(),
})

export type Response = v.InferOutput<typeof responseSchema>

export interface Labelled {
  id: DocumentId
  label?: Label
}

export function* labelsIn(details: DocumentDetails): Steps<Labelled[]> {
  const { ids, labels } = details
  const all: Labelled[] = []
  const read = (from: number, to: number) => {
    for (let index = from; index < to; index++) all.push(documentInfo({ ids, labels }, index))
  }
  yield* inSlices(stringCount(labels), read, 1024)
  return all
}

/** A table's cells are text, so a numeral counts as a number. */
export function numberOf(label: Label): number {
  if (typeof label === 'number') return label
  const isNumeral = typeof label === 'string' && /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(label)
  return isNumeral ? Number(label) : NaN
}

export function listOf(label: Label): readonly ClassLabel[] {
  return typeof label === 'object' ? label : [label]
}

/** Refuses a label that cannot be a response of this type. */
export function checkLabel(caller: string, type: ResponseType, { id, label }: Labelled): void {
  if (label === undefined || type === 'labels') return
  if (type === 'number' ? Number.isFinite(numberOf(label)) : typeof label !== 'object') return
  const wanted = type === 'number' ? 'a number' : 'a single class'
  const message = `${caller}: document ${describe(id)} has the label ${describe(label)}, which is not ${wanted}.`
  throw new CollapsarError('invalid-document', message)
}

function detectType(caller: string, labelled: Required<Labelled>[]): ResponseType {
  const [first] = labelled
  const odd = labelled.find(({ label }) => typeof label !== typeof first.label)
  if (odd) {
    const message = `${caller}: the labels are of mixed types. Document ${describe(first.id)} has ${describe(first.label)}, but document ${describe(odd.id)} has ${describe(odd.label)}.`
    throw new CollapsarError('invalid-document', message)
  }
  if (typeof first.label === 'object') return 'labels'
  const distinct = [...new Set(labelled.map(({ label }) => label))]
  const numerals = distinct.filter((label) => Number.isFinite(numberOf(label))).length
  // One stray word in a column of many numbers is a mistake, and not one more class.
  const isNumeric =
    numerals === distinct.length || (numerals > 20 && numerals > 0.9 * distinct.length)
  return isNumeric && distinct.length > 2 ? 'number' : 'class'
}

function inOrder(a: ClassLabel, b: ClassLabel): number {
  return numberOf(a) - numberOf(b) || compareCodePoints(String(a), String(b))
}

/** `asked` is the type that the caller named, if any. */
export function describeResponse(caller: string, all: Labelled[], asked?: ResponseType): Response {
  const labelled = all.filter((each): each is Required<Labelled> => each.label !== undefined)
  if (labelled.length === 0) {
    const message = `${caller}: no document has a label. Give each a "label", or name its field when reading the corpus.`
    throw new CollapsarError('invalid-data', message)
  }
  const type = asked ?? detectType(caller, labelled)
  for (const each of labelled) checkLabel(caller, type, each)
  const tooFew = () =>
    new CollapsarError(
      'invalid-data',
      `${caller} needs labels that differ, but every labelled document has ${describe(labelled[0].label)}.`,
    )
  if (type === 'number') {
    const values = labelled.map(({ label }) => numberOf(label))
    if (values.every((value) => value === values[0])) throw tooFew()
    const centre = sum(values.map((value) => value / values.length))
    const reach = values.reduce((most, value) => Math.max(most, Math.abs(value - centre)), 0)
    const scaled = values.map((value) => (value - centre) / reach)
    const scale = reach * Math.sqrt(sum(scaled.map((value) => value * value)) / values.length)
    return { type, classes: [], centre, scale }
  }
  const named = labelled.flatMap(({ label }) => listOf(label))
  const classes = [...new Map(named.map((label) => [String(label), label])).values()].sort(inOrder)
  const isAlike = ({ label }: Required<Labelled>) => String(label) === String(labelled[0].label)
  if (labelled.every(isAlike)) throw tooFew()
  if (classes.length > MOST_CLASSES) {
    const message = `${caller}: there are ${counted(classes.length, 'different label')}, such as ${describe(classes)}, and the most is ${MOST_CLASSES}. Is the label's field the right one?`
    throw new CollapsarError('too-large', message)
  }
  return { type, classes, centre: 0, scale: 1 }
}

/** A linear score for each class, but only one for two classes or for a number. */
export function outputCountOf({ type, classes }: Response): number {
  return type === 'number' || (type === 'class' && classes.length === 2) ? 1 : classes.length
}

/** Each document's first class as an index, or the number of classes if it has none. */
export function classIndices({ classes }: Pick<Response, 'classes'>, all: Labelled[]): Uint32Array {
  const indexOf = new Map(classes.map((label, at) => [String(label), at]))
  return Uint32Array.from(all, ({ label = [] }) => {
    const [first] = listOf(label)
    return (first === undefined ? undefined : indexOf.get(String(first))) ?? classes.length
  })
}

/** Outputs × documents: ±1, or a standardised number, or NaN where there is no label. */
export function* targetsOf(response: Response, all: Labelled[]): Steps<Float64Array> {
  const outputs = outputCountOf(response)
  const names = response.classes.slice(-outputs).map(String)
  const targets = allocateShared(Float64Array, outputs * all.length)
  const targetOf = (label: Label, output: number) => {
    if (response.type === 'number') return (numberOf(label) - response.centre) / response.scale
    return listOf(label).some((each) => String(each) === names[output]) ? 1 : -1
  }
  yield* inSlices(targets.length, (from, to) => {
    for (let at = from; at < to; at++) {
      const { label } = all[at % all.length]
      targets[at] = label === undefined ? NaN : targetOf(label, Math.floor(at / all.length))
    }
  })
  return targets
}
