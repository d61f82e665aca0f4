// What every model has, whatever its kind.

import type { Steps } from '../data/steps.js'
import type { Tokenizer } from '../data/text-pipeline.js'
import type { Warning } from '../errors.js'
import { filePath, flag, optional, optionGroup, parseArgument, parseOptions } from '../options.js'
import { storedFileToBytes, writeStoredFile } from './files.js'
import type { StoredFile } from './format.js'
import type { Inspection } from './inspection.js'

export interface SaveOptions {
  /** Keep the data that the model was fitted to. `false` gives a small file for serving. Default: `true`. */
  documents?: boolean
  /** Keep each document's first 200 characters. Default: `true`. */
  excerpts?: boolean
}

const saveOptions = optionGroup(optional({ documents: flag, excerpts: flag }))

/** Rebuilds one kind of model from a file's content, trusting none of it. */
export type ModelReader<Model> = (
  content: unknown,
  inspection: Inspection,
  extras: { tokenizer?: Tokenizer },
) => Steps<Model>

export function frozenCopy<T>(value: T): T {
  return JSON.parse(JSON.stringify(value), (_, item) => Object.freeze(item))
}

export abstract class FittedModel<Kind extends string, Settings> {
  /** The fit function's name in kebab case. Narrow on it after `loadModel`. */
  readonly kind: Kind
  /** The statistical options, with defaults filled in. Fitting with them again gives this model. */
  readonly settings: Readonly<Settings>
  readonly warnings: readonly Warning[]
  readonly #contentFor: (options: SaveOptions) => unknown

  /** @internal */
  constructor(
    kind: Kind,
    { settings, warnings }: { settings: Settings; warnings: readonly Warning[] },
    contentFor: (options: SaveOptions) => unknown,
  ) {
    this.kind = kind
    this.settings = frozenCopy(settings)
    this.warnings = frozenCopy(warnings)
    this.#contentFor = contentFor
  }

  /** Writes the model. If that fails, a file already at `path` is left whole. */
  async save(path: string | URL, options?: SaveOptions): Promise<void> {
    const target = parseArgument('save', 'the first argument', filePath, path)
    await writeStoredFile(target, this.#file('save', options))
  }

  /** The file that `save` would write. `loadModel` accepts it. */
  async toBytes(options?: SaveOptions): Promise<Uint8Array> {
    return storedFileToBytes(this.#file('toBytes', options))
  }

  #file(caller: string, options: unknown): StoredFile {
    const content = this.#contentFor(parseOptions(caller, saveOptions, options))
    return { role: 'model', kind: this.kind, content }
  }
}
