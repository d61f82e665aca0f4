import type { SequenceMemoizerModel } from '../../sequences/memoizer/model.js'
import { plot } from '../charts/plot.js'
import { inPairs, type Report, section } from '../page.js'
import { fact, fixed } from '../wording.js'
import { SURPRISE_STYLES, surpriseParts } from './surprise.js'

export async function memoizerReport(model: SequenceMemoizerModel): Promise<Report> {
  const how = 'Each sequence is scored before the model has learned it.'
  const { charts, facts, body } = await surpriseParts(model, how)
  const lengths = model.discounts.map((_, length) => length)
  const discounts = plot({
    title: 'Discounts',
    x: { name: 'Length of the context', type: 'whole' },
    y: { includes: 0 },
    layers: [{ mark: 'line', x: lengths, y: model.discounts }],
  })
  const bits = model.codeLength / (model.symbolCount + model.sequenceCount)
  const note = 'A low discount means that contexts of that length are trusted over shorter ones.'
  return {
    kind: 'Sequence memoizer',
    title: 'What is usual in these sequences',
    facts: [
      ...facts,
      fact(model.contextCount, 'context'),
      [fixed(bits, 2), 'bits a symbol in one pass'],
    ],
    charts: { ...charts, discounts },
    body: [body, section('The model', note, inPairs([charts.openings, discounts]))],
    styles: SURPRISE_STYLES,
  }
}
