import { runPaced } from '../../data/steps.js'
import { CollapsarError, describe } from '../../errors.js'
import { parseOptions } from '../../options.js'
import { type TopWordsOptions, topWordsOptions } from '../answers.js'
import { leadingWords } from '../leading-words.js'
import { recordOf, TopicModel } from '../topic-model.js'
import { type Stability, stabilityOf } from './stability.js'

/**
 * How far fits from different seeds found the same topics, from 0 to 1. Topics are paired one to
 * one so that their top words agree most.
 */
export async function topicStability(
  models: readonly TopicModel[],
  options?: TopWordsOptions,
): Promise<Stability> {
  const { words = 10 } = parseOptions('topicStability', topWordsOptions, options)
  const isList = Array.isArray(models) && models.every((model) => model instanceof TopicModel)
  if (!isList || models.length < 2) {
    const message = `topicStability needs a list of at least two topic models, but got ${describe(models)}.`
    throw new CollapsarError('invalid-argument', message)
  }
  const fits: string[][][] = []
  for (const model of models) {
    const lists = await runPaced(leadingWords(recordOf(model).topics, words))
    fits.push(lists.map((list) => list.map((word) => model.vocabulary[word])))
  }
  return stabilityOf(fits)
}
