// A Dirichlet-process prior on the symmetric Dirichlet parameters of rows of counts (Park, Park and
// Lee 2019), by truncated stick-breaking. The rows' own probabilities are integrated out.

import * as v from 'valibot'
import { allocate } from '../../../data/memory.js'
import type { Steps } from '../../../data/steps.js'
import type { DrawGroups } from '../../../kernels/draw-groups.js'
import { CountHistogram } from '../../../numeric/count-histogram.js'
import { exp, log } from '../../../numeric/elementary.js'
import { accepts } from '../../../numeric/proposal.js'
import { Stream, type StreamKey } from '../../../numeric/random.js'
import { drawGamma, drawLogBeta, drawNormal } from '../../../numeric/variates.js'
import type { Context } from '../../../run/task.js'
import { float64s, type Inspection, uint8s } from '../../../store/inspection.js'
import { clampPrior } from '../../polya/estimators.js'
import { LARGEST_PRIOR } from '../../record.js'
import { checkPriorList } from '../priors.js'

const ATOMS = 16
/** Of the exponential priors on the atoms. */
export const ATOM_RATES = { alpha: 1, beta: 10 }
const CONCENTRATION_RATE = 1
const STEPS_PER_ATOM = 5

export const priorMixtureSchema = v.object({
  atoms: float64s,
  logWeights: float64s,
  concentration: v.pipe(v.number(), v.gtValue(0), v.maxValue(1e9)),
  groups: uint8s,
  /** Each row's atom, averaged over the draws so far. */
  means: float64s,
})

export type PriorMixtureState = v.InferOutput<typeof priorMixtureSchema>

export function* checkPriorMixture(
  inspection: Inspection,
  { atoms, logWeights, groups, means }: PriorMixtureState,
  rowCount: number,
): Steps {
  yield* checkPriorList(inspection, atoms, 'atoms', ATOMS)
  yield* inspection.values(logWeights, 'logWeights', ATOMS, -Infinity, 0)
  yield* inspection.values(groups, 'groups', rowCount, 0, ATOMS - 1)
  yield* inspection.values(means, 'means', rowCount, 0, 2 * LARGEST_PRIOR)
}

/** Atoms on both sides of a likely value, the nearest first, since early sticks are favoured. */
export function firstMixture(centre: number, rowCount: number): PriorMixtureState {
  const offset = (atom: number) => (atom % 2 === 0 ? -atom : atom + 1) / 4
  return {
    atoms: new Float64Array(ATOMS).map((_, atom) => clampPrior(centre * exp(offset(atom)))),
    logWeights: new Float64Array(ATOMS).map((_, atom) => (atom + 1) * log(0.5)),
    concentration: 1,
    groups: allocate(Uint8Array, rowCount),
    means: allocate(Float64Array, rowCount),
  }
}

export interface MixtureRows {
  cells: DrawGroups['cells']
  width: number
  rate: number
  groupKey: StreamKey
  atomKey: StreamKey
}

interface Tally {
  cells: CountHistogram
  totals: CountHistogram
  /** Each group's rows, and its cells that are not empty. */
  sizes: Float64Array
  filled: Float64Array
}

function addToTally(tally: Tally, job: DrawGroups, from: number, to: number): void {
  const { cellStarts, lengths, counts } = job.cells
  for (let row = from; row < to; row++) {
    const group = job.groups[row]
    let total = 0
    for (let cell = cellStarts[row]; cell < cellStarts[row] + lengths[row]; cell++) {
      tally.cells.add(group, counts[cell])
      total += counts[cell]
    }
    tally.totals.add(group, total)
    tally.sizes[group]++
    tally.filled[group] += lengths[row]
  }
}

/** Random-walk steps on the log scale. A group without counts draws from the prior. */
function drawAtom(rows: MixtureRows, tally: Tally, group: number, start: number): number {
  const stream = new Stream(rows.atomKey, group)
  if (tally.filled[group] === 0) return clampPrior(-log(stream.uniform()) / rows.rate)
  const logDensity = (atom: number) =>
    tally.cells.logGammaSum(group, atom) -
    tally.totals.logGammaSum(group, rows.width * atom) -
    rows.rate * atom +
    log(atom)
  const spread = 3 / Math.sqrt(1 + tally.filled[group])
  let [atom, density] = [start, logDensity(start)]
  for (let step = 0; step < STEPS_PER_ATOM; step++) {
    const proposal = atom * exp(spread * drawNormal(stream))
    const proposed = proposal === clampPrior(proposal) ? logDensity(proposal) : -Infinity
    if (accepts(stream, proposed - density)) [atom, density] = [proposal, proposed]
  }
  return atom
}

function drawSticks(stream: Stream, sizes: Float64Array, rowCount: number, before: number) {
  const logWeights = new Float64Array(ATOMS)
  let logRest = 0
  for (let atom = 0, later = rowCount; atom < ATOMS - 1; atom++) {
    later -= sizes[atom]
    const [taken, left] = drawLogBeta(stream, 1 + sizes[atom], before + later)
    logWeights[atom] = logRest + taken
    logRest += left
  }
  logWeights[ATOMS - 1] = logRest
  return { logWeights, concentration: drawGamma(stream, ATOMS) / (CONCENTRATION_RATE - logRest) }
}

/** Groups, atoms, sticks and concentration. `draw` is the sweep's number among the kept ones. */
export function* advanceMixture(
  context: Context,
  state: PriorMixtureState,
  rows: MixtureRows,
  draw: number,
): Steps<PriorMixtureState> {
  const rowCount = state.groups.length
  const groups = allocate(Uint8Array, rowCount)
  const job = { ...state, ...rows, atomCount: ATOMS, key: rows.groupKey, groups }
  const largest = Math.min(rows.cells.counts.length, 1024)
  const tally = {
    cells: new CountHistogram(ATOMS, largest),
    totals: new CountHistogram(ATOMS, largest),
    sizes: new Float64Array(ATOMS),
    filled: new Float64Array(ATOMS),
  }
  yield* context.ranges(`groups ${rows.rate}`, rows.cells.cellStarts, (from, to) => {
    context.kernels.drawGroups(job, from, to)
    addToTally(tally, job, from, to)
  })
  const atoms = state.atoms.map((atom, group) => drawAtom(rows, tally, group, atom))
  const sticks = drawSticks(
    new Stream(rows.atomKey, ATOMS),
    tally.sizes,
    rowCount,
    state.concentration,
  )
  const newest = 1 / Math.max(draw, 1)
  const means = state.means.map((mean, row) => (1 - newest) * mean + newest * atoms[groups[row]])
  return { atoms, ...sticks, groups, means }
}
