// MedLDA's tokens over a range of documents by Metropolis–Hastings, at a cost that does not grow
// with the number of topics (Zheng, Yu and Xing 2015). Their proposals come from stale tables,
// which biases the chain. These read the current assignments, or none at all, and so are exact.

import { readAlias } from '../numeric/alias.js'
import { exp } from '../numeric/elementary.js'
import { padded } from '../numeric/lanes.js'
import { Stream } from '../numeric/random.js'
import type { CollapsedSweep } from './collapsed-counts.js'
import { type Responses, ResponseTilt } from './response-tilt.js'

/** Ranges run in order on one thread. */
export interface SupervisedLight
  extends Omit<CollapsedSweep, 'alpha' | 'wordPriors' | 'priorTotal'>,
    Responses {
  alpha: number
  beta: number
  /** The tokens' topics in order of word, kept up to date, and where each word and token stands. */
  byWord: { topics: Uint16Array; starts: Uint32Array; places: Uint32Array }
  /** Proposals that follow a label: each one's weights and alias table, and each document's own. */
  proposals: { count: number; weights: Float64Array; tables: Uint32Array; chosen: Uint32Array }
}

/** A place whose topic is copied, or else a topic. */
interface Source {
  isMember: boolean
  value: number
}

/** These depend on no assignment. They are drawn a token early, so that C++ can fetch their counts. */
interface Picks {
  inWord: Source
  inDocument: Source
  ofLabel: number
}

function topicIn(topics: ArrayLike<number>, { isMember, value }: Source): number {
  return isMember ? topics[value] : value
}

/** Whether `current` < `proposed` · exp(`gain`). Bounds on exp settle most cases. */
function passes(current: number, proposed: number, gain: number): boolean {
  if (current < proposed * (1 + gain)) return true
  if (gain < 1 && current * (1 - gain) >= proposed) return false
  return current < proposed * exp(gain)
}

export function supervisedLight(sweep: SupervisedLight, from: number, to: number): void {
  const { previous, next, topicCount, counts, totals, alpha, beta, byWord, proposals } = sweep
  const { starts, tokens } = sweep.documents
  const stride = padded(topicCount)
  const betaTotal = sweep.wordCount * beta
  const own = new Uint32Array(topicCount)
  const tilt = new ResponseTilt(sweep)
  const stream = new Stream(sweep.key)

  /** Another member of a run, or with the prior's weight any topic. */
  function pickOther(first: number, end: number, self: number, prior: number): Source {
    const others = end - first - 1
    const place = stream.uniform() * (others + topicCount * prior)
    if (place >= others) {
      const topic = Math.floor(Math.min((place - others) / prior, topicCount - 1))
      return { isMember: false, value: topic }
    }
    const other = first + Math.floor(place)
    return { isMember: true, value: other === self ? end - 1 : other }
  }

  function pickFor(document: number, token: number): Picks {
    const word = tokens[token]
    const table = proposals.chosen[document] * topicCount
    return {
      inWord: pickOther(byWord.starts[word], byWord.starts[word + 1], byWord.places[token], beta),
      inDocument: pickOther(starts[document], starts[document + 1], token, alpha),
      ofLabel: readAlias(proposals.tables, 2 * table, stream.below(topicCount), stream.next()),
    }
  }

  function resample(document: number, token: number, picks: Picks): number {
    const word = tokens[token]
    const inDocument = (topic: number) => own[topic] + alpha
    const inWord = (topic: number) => counts[word * stride + topic] + beta
    let topic = previous[token]
    let logTilt = tilt.of(topic)
    /** `rest` is what the proposal leaves of a topic's weight, but for its size and its tilt. */
    const step = (proposed: number, rest: (topic: number) => number) => {
      if (proposed === topic) return
      const proposedTilt = tilt.of(proposed)
      const current = stream.uniformFloat() * rest(topic) * (totals[proposed] + betaTotal)
      if (!passes(current, rest(proposed) * (totals[topic] + betaTotal), proposedTilt - logTilt))
        return
      topic = proposed
      logTilt = proposedTilt
    }

    const table = proposals.chosen[document] * topicCount
    step(topicIn(byWord.topics, picks.inWord), inDocument)
    step(topicIn(next, picks.inDocument), inWord)
    step(
      picks.ofLabel,
      (each) => (inDocument(each) * inWord(each)) / proposals.weights[table + each],
    )
    return topic
  }

  function change(word: number, topic: number, by: 1 | -1): void {
    own[topic] += by
    counts[word * stride + topic] += by
    totals[topic] += by
    tilt.change(topic, by)
  }

  for (let document = from; document < to; document++) {
    const [first, end] = [starts[document], starts[document + 1]]
    next.set(previous.subarray(first, end), first)
    own.fill(0)
    for (let token = first; token < end; token++) own[next[token]]++
    tilt.enter(document, end - first, own)
    if (first === end) continue
    stream.open(sweep.key, document)
    let ahead = pickFor(document, first)
    for (let token = first; token < end; token++) {
      const picks = ahead
      if (token + 1 < end) ahead = pickFor(document, token + 1)
      change(tokens[token], previous[token], -1)
      next[token] = resample(document, token, picks)
      change(tokens[token], next[token], 1)
      byWord.topics[byWord.places[token]] = next[token]
    }
  }
}
