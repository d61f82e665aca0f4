import { createRequire } from 'node:module'
import type { Command } from 'commander'
import { loadModel, runtime } from '../index.js'
import { printComparison } from './compare.js'
import { printCountsModel } from './counts.js'
import { positiveCount } from './flags.js'
import { printMixedModel } from './mixed.js'
import { printJson, printLine, printWarnings } from './output.js'
import { printSelection } from './select.js'
import { printSequenceModel } from './sequences.js'
import { printSupervisedModel } from './supervised.js'
import { printTopicModel, type SummaryFlags } from './topic-summary.js'
import { printClassifier, printVectorModel } from './vectors.js'
import { printWorkedModel } from './worked.js'

export const version: string = createRequire(import.meta.url)('../../package.json').version

async function runInfo(file: string | undefined, flags: SummaryFlags): Promise<void> {
  if (file !== undefined) {
    const model = await loadModel(file)
    printWarnings(model.warnings)
    if (model.kind === 'poisson-ar') return printCountsModel(model, flags)
    if (model.kind === 'automaton' || model.kind === 'sequence-memoizer')
      return printSequenceModel(model, flags)
    if (model.kind === 'mixed-model') return printMixedModel(model, flags)
    if (model.kind === 'sparse-regression') return printSelection(model, flags)
    if (model.kind === 'topic-comparison') return printComparison(model, flags)
    if (
      model.kind === 'change-points' ||
      model.kind === 'spectral-line' ||
      model.kind === 'factor-analysis'
    )
      return printWorkedModel(model, flags)
    if (model.kind === 'supervised-lda') return printSupervisedModel(model, flags)
    if (model.kind === 'vector-topics') return printVectorModel(model, flags)
    if (model.kind === 'topic-classifier') return printClassifier(model, flags)
    return printTopicModel(model, flags)
  }
  const facts = { version, node: process.versions.node, ...runtime() }
  if (flags.json) return printJson(facts)
  for (const [name, value] of Object.entries(facts)) await printLine(`${name.padEnd(15)}${value}`)
}

export function addInfoCommand(program: Command): void {
  program
    .command('info')
    .description('describe a saved model, or with no file, how fits run on this machine')
    .argument('[model]', 'a saved model')
    .option('--words <count>', 'how many words to show for each topic (default: 10)', positiveCount)
    .option('--json', 'print the result as JSON')
    .action(runInfo)
}
