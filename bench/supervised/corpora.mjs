// Labelled corpora, each split into a part to fit and a part to score.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { createCorpus } from 'collapsar'
import { dataFolder } from '../support/peers.mjs'

function records(name) {
  const text = gunzipSync(readFileSync(join(dataFolder, 'data/topics', name))).toString()
  return text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line))
}

async function split(documents, isTest) {
  const train = await createCorpus(documents.filter((each, at) => !isTest(each, at)))
  return { train, test: await createCorpus(documents.filter(isTest)) }
}

/** The usual split by date, of the named groups or of all. */
export function newsgroups(...groups) {
  const isWanted = ({ label }) => groups.length === 0 || groups.includes(label)
  return split(records('20newsgroups.jsonl.gz').filter(isWanted), (each) => each.split === 'test')
}

/** Without repeated texts. Each of the five folds holds out every fifth document. */
export function bbc(fold) {
  const distinct = new Map(records('bbc.jsonl.gz').map((each) => [each.text, each]))
  return split([...distinct.values()], (_, at) => at % 5 === fold)
}
