import { counted, type Warning } from '../errors.js'

export const NAMED_DOCUMENTS = 5

/** `firstFew` are indices, where they are known. */
export function emptyDocumentsWarning(
  count: number,
  firstFew: readonly number[] = [],
  lack = 'no words left',
): Warning[] {
  if (count === 0) return []
  const list = `${firstFew.join(', ')}${count > firstFew.length ? ', …' : ''}`
  const where = firstFew.length > 0 ? ` (index ${list})` : ''
  const message = `${counted(count, 'document')} had ${lack}${where}. Each still counts, and has the prior mixture.`
  return [{ code: 'empty-documents', message }]
}

/** How many documents are empty, and the first few of them. */
export function findEmpty(starts: Uint32Array, firstDocument = 0) {
  const found = { firstFew: [] as number[], count: 0 }
  for (let document = 0; document + 1 < starts.length; document++) {
    if (starts[document] === starts[document + 1] && found.count++ < NAMED_DOCUMENTS)
      found.firstFew.push(firstDocument + document)
  }
  return found
}
