// Links and trees on the command line, and the command that adds them to a saved model.

import { readFile } from 'node:fs/promises'
import type { Command } from 'commander'
import { CollapsarError, fileError, messageOf } from '../errors.js'
import { loadModel, type RefineLdaOptions, refineLda } from '../index.js'
import { checkOutputs, fitAndReport } from './fitting.js'
import { commaList, numberOrText, pick } from './flags.js'
import { addTopicOutputFlags, type CorpusFlags } from './topic-flags.js'
import { printTopicModel } from './topic-summary.js'

export const ADVICE_FLAGS = ['mustLink', 'cannotLink', 'tree'] as const

export interface AdviceFlags {
  mustLink?: string[][]
  cannotLink?: string[][]
  tree?: string
}

export function addAdviceFlags(command: Command): Command {
  const addList = (text: string, lists: string[][] = []) => [...lists, commaList(text)]
  return command
    .optionsGroup('Advice:')
    .option(
      '--must-link <words>',
      'words that belong together, with commas; repeat it for more',
      addList,
    )
    .option('--cannot-link <words>', 'words that belong apart, likewise', addList)
    .option('--tree <file>', 'a tree of words, as a JSON list of edges')
}

async function readTree(path: string): Promise<RefineLdaOptions['tree']> {
  const bytes = await readFile(path).catch((error) => {
    throw fileError('read', path, error)
  })
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes))
  } catch (error) {
    throw new CollapsarError(
      'malformed-input',
      `${path} is not JSON in UTF-8 (${messageOf(error)}).`,
    )
  }
}

export async function adviceFrom({ mustLink, cannotLink, tree }: AdviceFlags) {
  return {
    links: (mustLink ?? cannotLink) && { must: mustLink ?? [], cannot: cannotLink ?? [] },
    tree: tree === undefined ? undefined : await readTree(tree),
  }
}

async function runRefine(
  file: string,
  flags: CorpusFlags & AdviceFlags & Pick<RefineLdaOptions, 'warmup' | 'draws'>,
): Promise<void> {
  await checkOutputs(flags, flags.tree === undefined ? [file] : [file, flags.tree])
  const own = { ...(await adviceFrom(flags)), ...pick(flags, ['warmup', 'draws']) }
  const model = await loadModel(file, 'lda')
  await fitAndReport(
    flags,
    (options) => refineLda(model, { ...own, ...options }),
    (refined) => printTopicModel(refined, flags),
  )
}

export function addRefineCommand(program: Command): void {
  const command = program
    .command('refine')
    .description("add advice about words to a saved model, and keep its topics' numbers")
    .argument('<model>', 'a file saved by `collapsar topics --out`')
  addAdviceFlags(command)
    .option('--warmup <sweeps>', 'sweeps that are not kept (default: 20)', numberOrText)
    .option('--draws <sweeps>', 'exact sweeps to average (default: 20)', numberOrText)
  addTopicOutputFlags(command).action(runRefine)
}
