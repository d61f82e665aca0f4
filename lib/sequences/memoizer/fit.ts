import { runPaced } from '../../data/steps.js'
import { parseOptions } from '../../options.js'
import { runFit } from '../../run/fit.js'
import { Alphabet, codeCount, type Sequences } from '../alphabet.js'
import { sizesOf } from '../record.js'
import { SequenceMemoizerModel } from './model.js'
import { drawsTask, memoizerSampler } from './sampler.js'
import {
  memoizerOptionsSchema,
  memoizerSettingsSchema,
  resolveMemoizerSettings,
  type SequenceMemoizerOptions,
} from './settings.js'
import { requireRoomForTree, treeTask } from './tree.js'

/**
 * Fits the sequence memoizer of Wood et al. (2009), off the event loop. It predicts each symbol
 * from all that came before it, with no order to choose.
 */
export async function fitSequenceMemoizer(
  sequences: Sequences,
  options?: SequenceMemoizerOptions,
): Promise<SequenceMemoizerModel> {
  const given = parseOptions('fitSequenceMemoizer', memoizerOptionsSchema, options)
  const encoder = new Alphabet()
  const training = await runPaced(encoder.encode('fitSequenceMemoizer', sequences))
  const { text } = training
  const alphabet = encoder.stored
  const identity = {
    kind: 'sequence-memoizer',
    data: [text, alphabet],
    given,
    settings: resolveMemoizerSettings(text, given),
    settingsSchema: memoizerSettingsSchema,
  }
  requireRoomForTree({ text, settings: identity.settings })

  return runFit(identity, async (fit) => {
    const { settings } = fit
    const tree = await fit.run(treeTask, { text, alphabetSize: codeCount(alphabet), settings })
    const [{ kept }] = await fit.sample(memoizerSampler, { tree, settings })
    const draws = await fit.run(drawsTask, { tree, kept })
    const record = { settings, warnings: fit.warnings, alphabet, ...sizesOf(text), training }
    return new SequenceMemoizerModel(record, tree, draws)
  })
}
