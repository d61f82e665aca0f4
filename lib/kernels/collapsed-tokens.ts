// Collapsed Gibbs (Griffiths and Steyvers 2004) over a range of documents.

import { CollapsedCounts, type CollapsedSweep } from './collapsed-counts.js'

export function collapsedTokens(sweep: CollapsedSweep, from: number, to: number): void {
  const { starts, tokens } = sweep.documents
  const counts = new CollapsedCounts(sweep)
  for (let document = from; document < to; document++) {
    counts.enter(document)
    for (let token = starts[document]; token < starts[document + 1]; token++) {
      counts.change(tokens[token], sweep.previous[token], -1)
      sweep.next[token] = counts.draw(tokens[token])
      counts.change(tokens[token], sweep.next[token], 1)
    }
  }
}
