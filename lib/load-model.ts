import { runPaced, type Steps } from './data/steps.js'
import type { Tokenizer } from './data/text-pipeline.js'
import { loadTextTools } from './data/text-tools.js'
import { CollapsarError, describe } from './errors.js'
import type { Model, ModelKind } from './models.js'
import { callback, isRecord, nonEmptyText, optional, optionGroup, parseOptions } from './options.js'
import { KINDS } from './registry.js'
import { readFileOrBytes } from './store/files.js'
import { Inspection } from './store/inspection.js'

export interface LoadModelOptions<Kind extends ModelKind = ModelKind> {
  /** The kind that you expect. Any other is an error. Default: any. */
  kind?: Kind
  /** The custom tokenizer that the model was fitted with, if it is to read raw text. Default: none. */
  tokenizer?: Tokenizer
}

const loadOptions = optionGroup(optional({ kind: nonEmptyText, tokenizer: callback<Tokenizer>() }))

/** Opens a model from a path, or from the bytes that `toBytes` gave. It runs no code from the file. */
export async function loadModel<Kind extends ModelKind = ModelKind>(
  source: string | URL | Uint8Array | ArrayBuffer,
  kindOrOptions?: Kind | LoadModelOptions<Kind>,
): Promise<Model<Kind>> {
  const given = typeof kindOrOptions === 'string' ? { kind: kindOrOptions } : kindOrOptions
  const options = parseOptions('loadModel', loadOptions, given)
  const { name, file } = await readFileOrBytes('loadModel', source)
  if (file.role === 'checkpoint') {
    const advice =
      file.kind === 'topic-stream'
        ? 'Open it with loadTopicStream, and save a snapshot.'
        : 'Run its fit again with this checkpoint, and save the result.'
    const message = `${name} is a checkpoint, not a model. ${advice}`
    throw new CollapsarError('invalid-model-file', message)
  }
  if (options.kind !== undefined && file.kind !== options.kind) {
    const message = `${name} holds a model of the kind ${describe(file.kind)}, not "${options.kind}".`
    throw new CollapsarError('wrong-model-kind', message)
  }
  if (!Object.hasOwn(KINDS, file.kind)) {
    const message = `${name} holds a model of the kind ${describe(file.kind)}, which this Collapsar does not know. Upgrade Collapsar.`
    throw new CollapsarError('unsupported-version', message)
  }
  if (isRecord(file.content)) await loadTextTools(file.content.text)
  const steps: Steps<unknown> = KINDS[file.kind as ModelKind].read(
    file.content,
    new Inspection(name),
    options,
  )
  return runPaced(steps) as Promise<Model<Kind>>
}
