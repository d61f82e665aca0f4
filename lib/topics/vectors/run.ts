// Runs the method that the settings name, and makes a model of what it finds.

import { emptyDocumentsWarning, findEmpty } from '../../data/empty-documents.js'
import { requireMemory } from '../../data/memory.js'
import { runPaced } from '../../data/steps.js'
import type { VectorData } from '../../data/vector-corpus.js'
import { counted, type Warning } from '../../errors.js'
import type { VectorBags } from '../../kernels/distances.js'
import { normalised } from '../../numeric/vectors.js'
import type { Runner } from '../../run/fit.js'
import { notConverged } from '../fitting.js'
import type { TracePoint } from '../lda/trace.js'
import {
  type ClassLabel,
  classIndices,
  describeResponse,
  labelsIn,
} from '../supervised/response.js'
import { collapsedSampler } from './collapsed.js'
import type { Frame } from './expectations.js'
import { ATOMS_PER_CLUSTER, hardened, pruned } from './globals.js'
import { atomsFor, classBoundsTask, type Inferred, vectorInferenceTask } from './inference.js'
import { VectorTopicModel } from './model.js'
import { type Mixture, type VectorProblem, widthOf } from './problem.js'
import { usualAlpha } from './record.js'
import { type SettingsFor, USUAL, type VectorTopicsSettings } from './settings.js'
import { type VariationalProblem, variationalLoop } from './variational.js'

export const vectorTasks = [variationalLoop, collapsedSampler, vectorInferenceTask, classBoundsTask]

export interface Found {
  mixture: Mixture
  trace: TracePoint[]
  warnings: Warning[]
}

export function requireRoom(
  { starts, dimensions }: VectorBags,
  { topics }: VectorTopicsSettings,
  clusters: number,
): void {
  const atoms = ATOMS_PER_CLUSTER * clusters
  // The map three times over and as lists, each block's sums, and each document's counts.
  const bytes =
    64 * atoms * clusters + 8 * 20 * atoms * (dimensions + topics) + 32 * starts.length * topics
  const what = `A fit of ${counted(topics, 'topic')} over ${counted(clusters, 'cluster')}`
  requireMemory(bytes, what, 'Lower "maxClusters" or "topics", or reduce the vectors first.')
}

export interface Classes extends Pick<VectorProblem, 'classes' | 'classCount'> {
  names: ClassLabel[]
  shares: Float64Array
}

export async function classesOf(
  caller: string,
  { bags, details }: VectorData,
  { alpha }: VectorTopicsSettings,
): Promise<Classes> {
  if (alpha !== 'by-class')
    return {
      classes: new Uint32Array(bags.starts.length - 1),
      classCount: 1,
      names: [],
      shares: new Float64Array(0),
    }
  const labels = await runPaced(labelsIn(details))
  const response = describeResponse(caller, labels, 'class')
  const classes = classIndices(response, labels)
  const sizes = new Float64Array(response.classes.length + 1)
  for (const at of classes) sizes[at]++
  return {
    classes,
    classCount: sizes.length,
    names: response.classes,
    shares: normalised(sizes.subarray(0, -1)),
  }
}

export async function inferAll(
  runner: Runner,
  frame: Frame,
  mixture: Mixture,
  bags: VectorBags,
  alphas: Float64Array,
): Promise<Inferred> {
  const atoms = await runPaced(atomsFor(frame, mixture))
  return runner.run(vectorInferenceTask, {
    bags,
    origin: frame.origin,
    atoms,
    atomClusters: mixture.atomClusters,
    alphas,
  })
}

function clusterLimit(count: number): Warning {
  const message = `The fit used nearly all of its ${counted(count, 'cluster')}, so the limit shaped it. Raise "maxClusters".`
  return { code: 'cluster-limit', message }
}

export async function runVariational(runner: Runner, problem: VariationalProblem): Promise<Found> {
  const { settings, origin } = problem
  const [{ globals, alphas, trace, isConverged }] = await runner.sample(variationalLoop, problem)
  const mixture = { ...pruned(problem, hardened(problem, globals)), alphas }
  const isFull = !problem.start && mixture.clusterSums.length >= 0.9 * globals.clusterSums.length
  const warnings = isFull ? [clusterLimit(globals.clusterSums.length / widthOf(origin))] : []
  if (settings.method === 'variational' && !isConverged)
    warnings.push(notConverged(settings.iterations, settings.tolerance))
  return { mixture, trace, warnings }
}

/** A short batch fit, as a start for something else. */
export function briefly(problem: VectorProblem, iterations: number): VariationalProblem {
  const { settings } = problem
  const alpha = settings.alpha === 'by-class' ? 1 / settings.topics : settings.alpha
  const brief = {
    ...settings,
    method: 'variational',
    alpha,
    iterations,
    tolerance: USUAL.tolerance,
  } as const
  return {
    ...problem,
    classes: new Uint32Array(problem.classes.length),
    classCount: 1,
    settings: brief,
  }
}

const START_PASSES = 30

export async function runCollapsed(
  runner: Runner,
  problem: VectorProblem<SettingsFor<'collapsed'>>,
): Promise<Found> {
  const { draws, maxClusters } = problem.settings
  const { mixture: first } = await runVariational(runner, briefly(problem, START_PASSES))
  const { topics, clusters } = await inferAll(runner, problem, first, problem.bags, first.alphas)
  const [state] = await runner.sample(collapsedSampler, { ...problem, start: { topics, clusters } })
  const means = {
    clusterSums: state.clusterSums.map((total) => total / draws),
    atomCounts: state.atomCounts.map((total) => total / draws),
    atomClusters: new Uint32Array(maxClusters).map((_, cluster) => cluster),
  }
  const warnings = state.wasCapped ? [clusterLimit(maxClusters)] : []
  return {
    mixture: { ...pruned(problem, means), alphas: state.alphas },
    trace: state.trace,
    warnings,
  }
}

export async function modelOf(
  runner: Runner,
  frame: Frame,
  { bags, details }: VectorData,
  classes: Classes,
  found: Found,
): Promise<VectorTopicModel> {
  const { origin, settings } = frame
  const { starts, values } = bags
  const record = { settings, origin, ...found, classes: classes.names, classShares: classes.shares }
  const { mixtures } = await inferAll(runner, frame, found.mixture, bags, usualAlpha(record))
  const sizes = { documentCount: starts.length - 1, vectorCount: starts[starts.length - 1] }
  const { count, firstFew } = findEmpty(starts)
  return new VectorTopicModel({
    ...record,
    warnings: [...emptyDocumentsWarning(count, firstFew, 'no vectors'), ...found.warnings],
    ...sizes,
    training: { starts, values, mixtures, details },
  })
}
