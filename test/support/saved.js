import { createHash } from 'node:crypto'
import { mapArrays } from '../../dist/store/content.js'
import { storedFileFromBytes } from '../../dist/store/files.js'

/** All that a model saves, with a hash for each array. Unlike its bytes, it ignores the keys' order. */
export async function savedDigest(model) {
  const file = await storedFileFromBytes('a model', await model.toBytes())
  return mapArrays(file, (array) => createHash('sha256').update(array).digest('hex'))
}
