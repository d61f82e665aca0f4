import { Writable } from 'node:stream'
import { checkDocument, type DocumentInput } from '../../data/documents.js'

// Each call has a fixed cost, so the documents that come during one are passed on together.
const BUFFERED_DOCUMENTS = 1024

/** Passes what is written to `add`. Every document before a bad one is added, however they were grouped. */
export function writableFor(add: (documents: DocumentInput[]) => Promise<void>): Writable {
  let position = 0
  const addAll = async (inputs: unknown[]) => {
    const documents: DocumentInput[] = []
    try {
      for (const input of inputs) documents.push(checkDocument(input, position++))
    } finally {
      await add(documents)
    }
  }
  return new Writable({
    objectMode: true,
    highWaterMark: BUFFERED_DOCUMENTS,
    writev(entries, done) {
      addAll(entries.map(({ chunk }) => chunk)).then(() => done(), done)
    },
  })
}
