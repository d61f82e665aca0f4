// Runs either method, and gives its topics and its predictor.

import { allocateShared } from '../../data/memory.js'
import { inSlices, runPaced, type Steps } from '../../data/steps.js'
import { type Assignments, assignmentType } from '../../kernels/topic-arrays.js'
import { log } from '../../numeric/elementary.js'
import { normalised, sum } from '../../numeric/vectors.js'
import type { Fit } from '../../run/fit.js'
import type { Task } from '../../run/task.js'
import { type Counted, chosenDocuments } from '../evaluation/split.js'
import { deterministicLoop } from '../lda/deterministic/loop.js'
import { deterministicOutcomeTask } from '../lda/deterministic/outcome.js'
import type { Outcome } from '../lda/outcome.js'
import { startFromLda } from '../start.js'
import { averagingTask, cellCountTask } from '../tasks.js'
import { type MedLdaState, medLdaSampler } from './medlda.js'
import type { Predictor } from './predictor.js'
import { classIndices, type Labelled, outputCountOf, type Response, targetsOf } from './response.js'
import { type ClassPriorSettings, chainCountOf, type MedLdaSettings } from './settings.js'

export interface Supervision extends Counted {
  labels: Labelled[]
  response: Response
}

type Found = Pick<Outcome, 'topics' | 'priors' | 'assignments' | 'trace' | 'warnings'> & {
  predictor: Predictor
}

export interface Chains {
  states: MedLdaState[]
  settings: MedLdaSettings
  starts: Uint32Array
  classes: Uint32Array
}

/** Chains' topics stand side by side. A document has the assignments of its own class's chain. */
export const joiningTask: Task<Chains, Pick<Outcome, 'topics' | 'assignments'>> = {
  name: 'supervised/join',
  *run({ states, settings, starts, classes }, context) {
    const { topics: width, draws, alpha, beta } = settings
    const topicCount = states.length * width
    const sums = allocateShared(Float64Array, states.length * states[0].sums.length)
    yield* context.ranges('join words', sums.length / topicCount, (from, to) => {
      for (const [chain, state] of states.entries()) {
        for (let word = from; word < to; word++) {
          sums.set(
            state.sums.subarray(word * width, (word + 1) * width),
            word * topicCount + chain * width,
          )
        }
      }
    })
    const assignments = allocateShared<Assignments>(
      assignmentType(topicCount),
      starts[classes.length],
    )
    yield* context.ranges('join documents', starts, (from, to) => {
      for (let document = from; document < to; document++) {
        const chain = classes[document] % states.length
        for (let token = starts[document]; token < starts[document + 1]; token++) {
          assignments[token] = chain * width + states[chain].assignments[token]
        }
      }
    })
    const averaged = yield* averagingTask.run({ sums, topicCount, draws }, context)
    const topics = { ...averaged, alpha: new Float64Array(topicCount).fill(alpha), beta }
    return { topics, assignments }
  },
}

export async function runMedLda(
  fit: Fit<unknown>,
  given: Supervision,
  settings: MedLdaSettings,
): Promise<Found> {
  const { documents, wordCounts, labels, response } = given
  const targets = await runPaced(targetsOf(response, labels))
  const start = await startFromLda(fit, given, settings)
  const problem = { documents, wordCounts, targets, start, settings }
  const states = await fit.sample(medLdaSampler, problem, chainCountOf(settings, response))
  const classes = classIndices(response, labels)
  const joined = await fit.run(joiningTask, { states, settings, starts: documents.starts, classes })
  const weights = Float64Array.from(states.flatMap(({ weightSums }) => [...weightSums]))
  const trace = states[0].trace.map(({ sweep }, at) => ({
    sweep,
    logLikelihood: sum(states.map(({ trace }) => trace[at].logLikelihood)) / states.length,
  }))
  const predictor = { weights: weights.map((total) => total / settings.draws) }
  return { ...joined, trace, warnings: [], predictor }
}

function* inFirstOrder(
  sorted: Assignments,
  order: Uint32Array,
  starts: Uint32Array,
): Steps<Assignments> {
  const assignments = sorted.slice()
  let read = 0
  const restore = (from: number, to: number) => {
    for (const document of order.subarray(from, to)) {
      const length = starts[document + 1] - starts[document]
      assignments.set(sorted.subarray(read, read + length), starts[document])
      read += length
    }
  }
  yield* inSlices(order.length, restore, 256)
  return assignments
}

/** How much more of each topic a class expects than the corpus does, in logs. It explains a score. */
function liftsOf(profiles: Float64Array[], shares: Float64Array, response: Response): Float64Array {
  const usual = profiles[0].map((_, topic) =>
    sum(profiles.map((own, at) => shares[at] * own[topic])),
  )
  const lifts = profiles.map((own) => own.map((share, topic) => log(share / usual[topic])))
  if (outputCountOf(response) === 1) return lifts[1].map((lift, topic) => lift - lifts[0][topic])
  return Float64Array.from(lifts.flatMap((own) => [...own]))
}

/** Each class is a band of documents for LDA's own loop, and those without a label are the last. */
export async function runClassPrior(
  fit: Fit<unknown>,
  given: Supervision,
  own: ClassPriorSettings,
): Promise<Found> {
  const { response } = given
  const classes = classIndices(response, given.labels)
  const sizes = new Float64Array(response.classes.length + 1)
  for (const index of classes) sizes[index]++
  const bandStarts = new Uint32Array(sizes.length + 1)
  for (const [band, size] of sizes.entries()) bandStarts[band + 1] = bandStarts[band] + size
  const free = bandStarts.slice()
  const order = new Uint32Array(classes.length)
  for (const [document, index] of classes.entries()) order[free[index]++] = document

  const sorted = await runPaced(chosenDocuments(given, order))
  const settings = { ...own, alpha: 'learn', estimator: 'newton', kernel: 'serial' } as const
  const problem = {
    ...sorted,
    settings,
    bandStarts,
    cellCount: await fit.run(cellCountTask, sorted),
  }
  const [state] = await fit.sample(deterministicLoop, problem)

  const shares = normalised(sizes.subarray(0, -1))
  const alphas = state.priors.alpha.slice(0, shares.length * own.topics)
  const rows = Array.from(shares, (_, at) =>
    alphas.subarray(at * own.topics, (at + 1) * own.topics),
  )
  const alpha = rows[0].map((_, topic) => sum(rows.map((row, at) => shares[at] * row[topic])))
  const priors = { ...state.priors, alpha }
  const outcome = await fit.run(deterministicOutcomeTask, { state: { ...state, priors }, problem })
  const profiles = rows.map((row) =>
    normalised(row.map((value) => value - Number(own.method === 'map'))),
  )
  return {
    ...outcome,
    assignments: await runPaced(inFirstOrder(outcome.assignments, order, given.documents.starts)),
    predictor: { weights: liftsOf(profiles, shares, response), classPriors: { alphas, shares } },
  }
}
