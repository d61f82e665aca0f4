// A fit's checkpoint file: whether it belongs to this fit, and keeping it up to date.

import { isDeepStrictEqual } from 'node:util'
import * as v from 'valibot'
import { runPaced } from '../data/steps.js'
import { CollapsarError, describe, messageOf, systemCode, type Warning } from '../errors.js'
import { broadcast, type Ranks } from '../mpi/ranks.js'
import { hashContent } from '../store/content.js'
import { readStoredFile, writeStoredFile } from '../store/files.js'
import type { StoredFile } from '../store/format.js'
import { Inspection } from '../store/inspection.js'
import { checkWritable } from '../store/writing.js'

/** Raising one of these goes on from where the fit ended. */
const RAISABLE = ['draws', 'iterations']

type Values = Record<string, unknown>

/** What makes two fits the same fit. */
export interface Identity<Settings> {
  kind: string
  /** Everything but the options that the result depends on. It is hashed. */
  data: unknown
  /** The options as the caller gave them. */
  given: object
  /** The statistical options with defaults filled in. */
  settings: Settings
  settingsSchema: v.GenericSchema<unknown, Settings>
}

const contentSchema = v.object({
  dataHash: v.string(),
  given: v.record(v.string(), v.unknown()),
  settings: v.record(v.string(), v.unknown()),
  chains: v.array(v.unknown()),
})

type Content = v.InferOutput<typeof contentSchema>

export class Checkpoint<Settings> {
  /** Those of the file when resuming, since a later release may have other defaults. */
  readonly settings: Settings
  readonly inspection: Inspection
  readonly #path: string
  readonly #kind: string
  readonly #content: Content
  #writing: Promise<void> = Promise.resolve()
  #writeIsQueued = false
  #lastError: unknown

  private constructor(path: string, identity: Identity<Settings>, content: Content) {
    this.inspection = new Inspection(path)
    this.settings = this.inspection.parse(identity.settingsSchema, content.settings)
    this.#path = path
    this.#kind = identity.kind
    this.#content = content
  }

  /** Rank 0 alone reads and writes the file, so the ranks need share no file system. */
  static async open<Settings extends object>(
    path: string,
    identity: Identity<Settings>,
    ranks: Ranks,
  ) {
    const own = ranks.rank === 0 ? await Checkpoint.#contentFor(path, identity) : undefined
    const stateless = broadcast<Content>(ranks, own && { ...own, chains: [] })
    return new Checkpoint(path, identity, own ?? stateless)
  }

  static async #contentFor(path: string, identity: Identity<object>): Promise<Content> {
    const settings = identity.settings as Values
    const given = Object.fromEntries(
      Object.entries(identity.given)
        .filter(([name, value]) => value !== undefined && name in settings)
        .map(([name]) => [name, settings[name]]),
    )
    const dataHash = await runPaced(hashContent(identity.data))
    const fresh: Content = { dataHash, given, settings, chains: [] }
    const file = await readIfPresent(path)
    const content = file ? reconcile(path, identity.kind, file, fresh) : fresh
    await checkWritable(path)
    return content
  }

  /** A chain's saved state, unchecked, if it has one. */
  stateOf(chain: number): unknown {
    return this.#content.chains[chain] ?? undefined
  }

  /** Saves a state that will not change. Writes never overlap, and each takes the latest states. */
  update(chain: number, state: unknown): void {
    this.#content.chains[chain] = state
    if (this.#writeIsQueued) return
    this.#writeIsQueued = true
    this.#writing = this.#writing.then(async () => {
      this.#writeIsQueued = false
      this.#lastError = undefined
      try {
        await writeStoredFile(this.#path, {
          role: 'checkpoint',
          kind: this.#kind,
          content: this.#content,
        })
      } catch (error) {
        this.#lastError = error
      }
    })
  }

  /** Waits for the writes. A failed one is only a warning, so that the fit is not lost with it. */
  async settle(): Promise<Warning[]> {
    await this.#writing
    if (this.#lastError === undefined) return []
    return [{ code: 'checkpoint-not-written', message: messageOf(this.#lastError) }]
  }
}

async function readIfPresent(path: string): Promise<StoredFile | undefined> {
  try {
    return await readStoredFile(path)
  } catch (error) {
    if (systemCode((error as Error).cause) === 'ENOENT') return undefined
    throw error
  }
}

function reconcile(path: string, kind: string, file: StoredFile, fresh: Content): Content {
  const mismatch = (problem: string) =>
    new CollapsarError(
      'checkpoint-mismatch',
      `The checkpoint ${path} does not match this fit: ${problem}. Choose another path, or delete the file to start again.`,
    )
  if (file.role !== 'checkpoint') throw mismatch('it is a saved model')
  if (file.kind !== kind) throw mismatch(`it is for the kind ${describe(file.kind)}`)
  const saved = new Inspection(path).parse(contentSchema, file.content)
  if (saved.dataHash !== fresh.dataHash) throw mismatch('it was made from other data')

  const settings = { ...saved.settings }
  for (const name of new Set([...Object.keys(saved.given), ...Object.keys(fresh.given)])) {
    const [before, now] = [saved.settings[name], fresh.settings[name]]
    if (isDeepStrictEqual(before, now) || (name === 'seed' && !('seed' in fresh.given))) continue
    if (RAISABLE.includes(name) && Number(now) > Number(before)) settings[name] = now
    else throw mismatch(`"${name}" was ${describe(before)} and is now ${describe(now)}`)
  }
  return { ...saved, given: { ...saved.given, ...fresh.given }, settings }
}
