import { createHash } from 'node:crypto'
import { mapArrays } from '../../dist/store/content.js'
import { storedFileFromBytes } from '../../dist/store/files.js'

/** All that a file holds, with a hash for each array. Unlike its bytes, it ignores the keys' order. */
export async function fileDigest(bytes) {
  const file = await storedFileFromBytes('a model', bytes)
  return mapArrays(file, (array) => createHash('sha256').update(array).digest('hex'))
}

export async function savedDigest(model) {
  return fileDigest(await model.toBytes())
}
