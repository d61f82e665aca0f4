import * as v from 'valibot'
import type { Steps } from '../../data/steps.js'
import { indicesOfLargest } from '../../numeric/vectors.js'
import { parseArgument, wholeNumber } from '../../options.js'
import { float64s, type Inspection } from '../../store/inspection.js'
import { checkPosterior } from '../posterior.js'
import { finiteValues, WorkedModel, workedRecordEntries } from '../worked.js'
import { splitMeans } from './sampler.js'
import {
  parameterNames,
  type SpectralLineSettings,
  spectralLineSettingsSchema,
} from './settings.js'

export interface SpectralBin {
  energy: number
  /** Absent from a model that was saved with `{ documents: false }`. */
  count?: number
  /** The expected count from the continuum and the background, and that from the line. */
  continuum: number
  line: number
  /** That the line is centred in this bin. */
  probability: number
}

const recordSchema = v.object({
  settings: spectralLineSettingsSchema,
  ...workedRecordEntries,
  energies: float64s,
  means: float64s,
  training: v.optional(v.object({ counts: float64s })),
})

type SpectralLineRecord = v.InferOutput<typeof recordSchema>

export class SpectralLineModel extends WorkedModel<'spectral-line', SpectralLineSettings> {
  /** False for a model that was saved with `{ documents: false }`. */
  readonly hasDocuments: boolean
  readonly #record: SpectralLineRecord

  /** @internal */
  constructor(record: SpectralLineRecord) {
    super('spectral-line', record)
    this.hasDocuments = record.training !== undefined
    this.#record = record
    Object.freeze(this)
  }

  /** Every bin, in order of energy. */
  bins(): SpectralBin[] {
    const { energies, means, training } = this.#record
    const { locations, continuum, line } = splitMeans(means)
    return Array.from(energies, (energy, bin) => ({
      energy,
      ...(training && { count: training.counts[bin] }),
      continuum: continuum[bin],
      line: line[bin],
      probability: locations[bin],
    }))
  }

  /** The bins where the line is likeliest to be, most likely first. */
  locations(count = 5): SpectralBin[] {
    parseArgument('locations', 'the count', wholeNumber(1), count)
    const bins = this.bins()
    return indicesOfLargest(splitMeans(this.#record.means).locations, count).map((bin) => bins[bin])
  }
}

export function* readSpectralLineModel(
  content: unknown,
  inspection: Inspection,
): Steps<SpectralLineModel> {
  const record = inspection.parse(recordSchema, content)
  const { settings, posterior, energies, means, training } = record
  const binCount = Math.max(energies.length, 1)
  yield* checkPosterior(posterior, parameterNames(settings), settings, inspection)
  yield* finiteValues(inspection, energies, 'energies', binCount)
  yield* finiteValues(inspection, means, 'means', 3 * binCount)
  if (training) yield* finiteValues(inspection, training.counts, 'training.counts', binCount)
  return new SpectralLineModel(record)
}
