// The flags that every command on the topics of a corpus has.

import type { Command } from 'commander'
import { type Corpus, type PruningOptions, type ReadOptions, readCorpus } from '../index.js'
import { addFitFlags, type FitFlags } from './fitting.js'
import { addReadFlags, numberOrText, pick, positiveCount, READ_FLAGS } from './flags.js'
import { addTopicExportFlags } from './report.js'
import { addTextFlags, type TextFlags, textOptionsFrom } from './text-flags.js'
import type { SummaryFlags } from './topic-summary.js'

export const PRUNING_FLAGS = ['prune', 'minDocuments', 'maxDocumentShare', 'maxWords'] as const

export type CorpusFlags = FitFlags & SummaryFlags & ReadOptions & TextFlags & PruningOptions

export function addTopicOutputFlags(command: Command): Command {
  return addTopicExportFlags(addFitFlags(command)).option(
    '--words <count>',
    'how many words to show for each topic (default: 10)',
    positiveCount,
  )
}

export function addCorpusFlags(command: Command): Command {
  command
    .optionsGroup('Words:')
    .option(
      '--min-documents <count>',
      'drop words in fewer documents (default: 1 to 5)',
      numberOrText,
    )
    .option(
      '--max-document-share <share>',
      'drop words in more of them (default: 0.5)',
      numberOrText,
    )
    .option('--max-words <count>', 'keep only the most frequent words', numberOrText)
    .option('--prune', 'apply the default limits to tokens as well as to raw text')
    .option('--no-prune', 'apply no default limits')
  return addTopicOutputFlags(addReadFlags(addTextFlags(command))).option(
    '--no-excerpts',
    "leave each document's first 200 characters out of the saved model",
  )
}

export async function readCorpusWithFlags(paths: string[], flags: CorpusFlags): Promise<Corpus> {
  return readCorpus(paths, { ...pick(flags, READ_FLAGS), ...(await textOptionsFrom(flags)) })
}
