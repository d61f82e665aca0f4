// `collapsar topics --method hdp`, and the flags of the methods that work on shards.

import type { Command } from 'commander'
import type { HdpOptions } from '../index.js'
import { numberOrText } from './flags.js'

/** Those that mean nothing to another method. */
export const HDP_FLAGS = [
  'startTopics',
  'maxTopics',
  'concentration',
  'topConcentration',
  'merge',
  'mergeThreshold',
] as const

export type HdpFlags = Pick<HdpOptions, (typeof HDP_FLAGS)[number]>

/** The HDP's names as a method, each with its default number of shards. */
export const HDP_METHODS = new Map([
  ['hdp', undefined],
  ['ad-hdp', 8],
])

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return numberOrText(text)
  }
}

export function addHdpFlags(command: Command): Command {
  return command
    .optionsGroup('With --method hdp or ad-hdp, which find the number of topics:')
    .option('--start-topics <count>', 'how many to start with (default: up to 200)', numberOrText)
    .option('--max-topics <count>', 'the most there may be (default: 1000)', numberOrText)
    .option(
      '--concentration <value>',
      'of documents: a number, or {"shape":2,"rate":1} to learn it',
      parseJson,
    )
    .option('--top-concentration <value>', 'how readily topics appear, given alike', parseJson)
    .option('--merge <greedy|id>', "how shards' new topics are pooled (default: greedy)")
    .option('--merge-threshold <distance>', 'for greedy (default: 2)', numberOrText)
    .optionsGroup('Shards and machines:')
    .option(
      '--shards <count|label>',
      'for ad-lda and ad-hdp (default: 8) and hd-lda (default: label)',
      numberOrText,
    )
    .option('--priors <json>', 'for hd-lda, such as {"alpha":{"shape":2,"rate":10}}', parseJson)
    .option('--mpi', 'share the fit among the ranks that mpirun starts')
}
