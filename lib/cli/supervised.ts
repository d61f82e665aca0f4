import type { Command } from 'commander'
import { counted, printable } from '../errors.js'
import {
  type DocumentInput,
  type Evaluation,
  fitSupervisedLda,
  readDocuments,
  type SupervisedLdaModel,
  type SupervisedLdaOptions,
} from '../index.js'
import { checkOutputs, fitAndReport } from './fitting.js'
import { numberOrText, pick, READ_FLAGS, RUN_FLAGS } from './flags.js'
import { percent, printLine } from './output.js'
import {
  addCorpusFlags,
  type CorpusFlags,
  PRUNING_FLAGS,
  readCorpusWithFlags,
} from './topic-flags.js'
import { printTopicModel, type SummaryFlags } from './topic-summary.js'

const MODEL_FLAGS = [
  ...['topics', 'responseType', 'method', 'loss', 'multiclass', 'kernel', 'alpha', 'beta'],
  ...[
    'lossWeight',
    'precision',
    'epsilon',
    'warmup',
    'draws',
    'classifier',
    'iterations',
    'tolerance',
  ],
] as const

type Flags = CorpusFlags &
  Partial<Record<(typeof MODEL_FLAGS)[number], unknown>> & { test?: string }

const SHOWN_TOPICS = 3

function evaluationLine({ documentCount, accuracy, macroF1, rmse, rSquared }: Evaluation): string {
  const figures =
    accuracy === undefined
      ? `RMSE ${rmse?.toPrecision(3)}, R² ${rSquared?.toFixed(3)}`
      : `${percent(accuracy)} right, macro F1 ${macroF1?.toFixed(3)}`
  return `On ${counted(documentCount, 'test document')}: ${figures}`
}

export async function printSupervisedModel(
  model: SupervisedLdaModel,
  flags: SummaryFlags,
  evaluation?: Evaluation,
): Promise<void> {
  const labels = model.classes.length > 0 ? model.classes : [undefined]
  const weights = labels.map((label) => ({ label, weights: model.topicWeights(label) }))
  await printTopicModel(model, flags, { weights, evaluation })
  if (flags.json) return
  await printLine('')
  for (const { label, weights: own } of weights) {
    const best = Array.from(own.keys())
      .filter((topic) => own[topic] !== 0)
      .sort((a, b) => own[b] - own[a])
    const listed = best
      .slice(0, SHOWN_TOPICS)
      .map((topic) => `${topic} (${own[topic].toPrecision(3)})`)
    await printLine(
      printable(
        `Highest topics${label === undefined ? '' : ` for ${label}`}: ${listed.join(', ')}`,
      ),
    )
  }
  if (evaluation) await printLine(`\n${evaluationLine(evaluation)}`)
}

async function runSupervised(paths: string[], flags: Flags): Promise<void> {
  const { test } = flags
  await checkOutputs(flags, test === undefined ? paths : [...paths, test])
  const corpus = await readCorpusWithFlags(paths, flags)
  // Read first, so that a mistake in it costs no fit.
  const testDocuments: DocumentInput[] = []
  for await (const document of test === undefined
    ? []
    : readDocuments(test, pick(flags, READ_FLAGS)))
    testDocuments.push(document)
  const own = pick(flags, [...MODEL_FLAGS, ...PRUNING_FLAGS])
  await fitAndReport(
    flags,
    (options) => fitSupervisedLda(corpus, { ...own, ...options } as SupervisedLdaOptions),
    async (model) =>
      printSupervisedModel(
        model,
        flags,
        test === undefined
          ? undefined
          : await model.evaluate(testDocuments, pick(flags, RUN_FLAGS)),
      ),
  )
}

export function addSupervisedCommand(program: Command): void {
  const command = program
    .command('supervised')
    .description("find topics that predict the documents' labels")
    .argument('<paths...>', 'files or folders, gzipped or not; - is standard input')
    .optionsGroup('Model:')
    .option('--topics <count>', 'how many topics (default: 20, or 3 for each class)', numberOrText)
    .option('--response-type <type>', 'class, labels or number (default: detected)')
    .option('--method <method>', 'medlda (the default), or cvb0 or map for class-prior LDA')
    .option('--test <file>', 'score the model on these labelled documents')
    .option('--beta <value>', "each word's prior weight (default: 0.05)", numberOrText)
    .optionsGroup('MedLDA:')
    .option('--loss <loss>', 'hinge, logistic or epsilon-insensitive (default: by the response)')
    .option('--multiclass <form>', 'multi-task (the default) or one-against-all')
    .option('--kernel <kernel>', 'dense, light or auto (the default)')
    .option('--alpha <value>', "each topic's prior weight (default: up to 0.3)", numberOrText)
    .option('--loss-weight <value>', 'how much a label counts (default: by length)', numberOrText)
    .option('--precision <value>', "of the prior on a topic's weight", numberOrText)
    .option('--epsilon <value>', "a number's error that costs nothing (default: 0.1)", numberOrText)
    .option('--warmup <sweeps>', 'sweeps that are not kept (default: 20)', numberOrText)
    .option('--draws <sweeps>', 'exact sweeps to average (default: 20)', numberOrText)
    .optionsGroup('Class-prior LDA:')
    .option('--classifier <name>', 'cvb0-1, cvb0-2 or map (default: by the method)')
    .option('--iterations <sweeps>', 'the most sweeps (default: 1000)', numberOrText)
    .option('--tolerance <share>', 'the change at which it has converged', numberOrText)
  addCorpusFlags(command)
    .addHelpText(
      'after',
      '\nExample:\n  collapsar supervised news.csv --text body --label section --out news.collapsar',
    )
    .action(runSupervised)
}
