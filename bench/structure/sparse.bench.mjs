// The sparse models beside the HDP on KOS, all with default settings.

import { fitHdp, fitSparseTopics } from 'collapsar'
import { corpusOf, documentsOf, scoreModel } from '../lda/ours.mjs'
import { prepared } from '../lda/peers.mjs'
import { printHeader, printRow } from '../support/tables.mjs'
import { timed } from '../support/timing.mjs'

const data = prepared('kos')
const corpus = await corpusOf(data)
const scored = documentsOf(data, 'scored.txt')
const heldOut = documentsOf(data, 'observed.txt').map((words, at) => [...words, ...scored[at]])
const FITS = {
  HDP: () => fitHdp(corpus, { seed: 1 }),
  Focused: () => fitSparseTopics(corpus, { seed: 1 }),
  LIDA: () => fitSparseTopics(corpus, { seed: 1, method: 'lida' }),
}

printHeader('Model', 'Topics', 'Fit', 'Perplexity, own inference', 'By the outside scorer')
for (const [name, fitModel] of Object.entries(FITS)) {
  const { result: model, seconds } = await timed(fitModel)
  const perplexities = [await model.perplexity(heldOut), scoreModel(data, model)]
  printRow(
    name,
    model.topicCount,
    `${seconds.toFixed(0)} s`,
    ...perplexities.map((value) => value.toFixed(0)),
  )
}
