import * as v from 'valibot'
import { INLINE_SLICE_MS, type Steps } from '../../data/steps.js'
import { bindKernels, chooseBackend } from '../../kernels/backend.js'
import { ROW } from '../../kernels/restaurants.js'
import { sum } from '../../numeric/vectors.js'
import { RangeCutter } from '../../run/ranges.js'
import { type Inspection, uint32s } from '../../store/inspection.js'
import { codeCount } from '../alphabet.js'
import {
  checkSequenceRecord,
  checkText,
  type SequenceRecord,
  sequenceRecordEntries,
} from '../record.js'
import { type Scorer, SequenceModel } from '../sequence-model.js'
import { MemoizerCursor, memoizerScoresTask } from './cursor.js'
import { type Draw, readDraw, storedDrawSchema } from './draws.js'
import { memoizerSettingsSchema, type SequenceMemoizerSettings } from './settings.js'
import { growTree, ownScoresTask, requireRoomForTree, type Tree } from './tree.js'

export class SequenceMemoizerModel extends SequenceModel<
  'sequence-memoizer',
  SequenceMemoizerSettings
> {
  /** Their means over the draws, for contexts of length 0 to 9, and then for all longer ones. */
  readonly discounts: readonly number[]
  /** The bits that an ideal coder needs for the fitted sequences and their ends, in one pass. */
  readonly codeLength: number
  /** The nodes of the suffix tree. */
  readonly contextCount: number

  /** @internal */
  constructor(record: SequenceRecord<SequenceMemoizerSettings>, tree: Tree, draws: Draw[]) {
    const { settings } = record
    const model = { tree, draws, seed: settings.seed }
    const scorer: Scorer = {
      open: () => new MemoizerCursor(model),
      score: (job, text, isTraining) =>
        isTraining
          ? job.run(ownScoresTask, { text, alphabetSize: tree.alphabetSize, settings })
          : job.run(memoizerScoresTask, { model, text }),
    }
    // The tree is rebuilt from the text, so even the small file has to hold that.
    super('sequence-memoizer', record, scorer, ({ training, ...rest }) => ({
      ...rest,
      text: tree.text,
      training: training && { ids: training.ids },
      draws: draws.map(({ discounts, tables, sizes }) => ({ discounts, tables, sizes })),
    }))
    this.discounts = Object.freeze(
      Array.from(
        tree.discounts,
        (_, depth) => sum(draws.map((draw) => draw.discounts[depth])) / draws.length,
      ),
    )
    this.codeLength = -sum(tree.logProbabilities) / Math.LN2
    this.contextCount = tree.nodes.length / ROW
    Object.freeze(this)
  }
}

const contentSchema = v.object({
  ...sequenceRecordEntries,
  settings: memoizerSettingsSchema,
  text: uint32s,
  training: v.optional(v.omit(v.unwrap(sequenceRecordEntries.training), ['text'])),
  draws: v.array(storedDrawSchema),
})

export function* readMemoizerModel(
  content: unknown,
  inspection: Inspection,
): Steps<SequenceMemoizerModel> {
  const { text, training, draws: stored, ...rest } = inspection.parse(contentSchema, content)
  const record = { ...rest, training: training && { ...training, text } }
  const { settings } = record
  yield* checkSequenceRecord(record, inspection)
  yield* checkText(text, record, inspection)
  inspection.require(stored.length === settings.draws, 'draws')
  requireRoomForTree({ text, settings })
  const cutter = new RangeCutter(INLINE_SLICE_MS)
  const context = {
    kernels: bindKernels(chooseBackend(), () => 1),
    ranges: cutter.ranges.bind(cutter),
    progress() {},
  }
  const tree = yield* growTree(context, {
    text,
    alphabetSize: codeCount(record.alphabet),
    settings,
  })
  const draws: Draw[] = []
  for (const draw of stored) draws.push(yield* readDraw(tree, draw, inspection))
  return new SequenceMemoizerModel(record, tree, draws)
}
