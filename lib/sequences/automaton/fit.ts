import { MOST_ITEMS, requireMemory } from '../../data/memory.js'
import { runPaced } from '../../data/steps.js'
import { rhat } from '../../diagnostics/convergence.js'
import { counted, type Warning } from '../../errors.js'
import { indicesOfLargest } from '../../numeric/vectors.js'
import { invalidOption, parseOptions } from '../../options.js'
import { type Fit, runFit } from '../../run/fit.js'
import { Alphabet, codeCount, type Sequences } from '../alphabet.js'
import { sizesOf } from '../record.js'
import { chooseCandidate } from './cross-validation.js'
import { type Automata, type AutomatonProblem, type EdgeCounts, logJoint } from './edges.js'
import { gibbsSampler } from './gibbs.js'
import { greedySampler } from './greedy.js'
import { AutomatonModel } from './model.js'
import {
  type AutomatonOptions,
  type AutomatonSettings,
  automatonOptionsSchema,
  automatonSettingsSchema,
  candidatesOf,
  familyOf,
  MOST_HIDDEN_STATES,
  resolveAutomatonSettings,
} from './settings.js'
import { variationalSampler } from './variational.js'

/** Chains often rest in different modes, which averaging allows for, so only a wide gap is reported. */
const LARGEST_RHAT = 2
const FEWEST_DRAWS_TO_JUDGE = 8

function requireRoom(length: number, alphabetSize: number, settings: AutomatonSettings): void {
  const family = familyOf(settings.method)
  if (family === 'greedy') return
  const most = Math.max(...candidatesOf(settings.states))
  if (most > MOST_HIDDEN_STATES) {
    throw invalidOption(
      'fitAutomaton',
      'states',
      `at most ${MOST_HIDDEN_STATES} for this method`,
      most,
    )
  }
  const edges = alphabetSize * (most + 1) * (most + 16)
  const copies = { cvb0: 2, gcvb0: 16 }[settings.method as string] ?? 0
  const bytes = settings.chains * (16 * edges + 8 * copies * length * (most + 1))
  const what = `An automaton of ${counted(most, 'state')} over ${counted(alphabetSize, 'kind')} of symbol`
  requireMemory(
    edges > MOST_ITEMS ? Infinity : bytes,
    what,
    'Lower "states", or use fitSequenceMemoizer.',
  )
}

function bestFirst(
  problem: AutomatonProblem,
  chains: { kept: EdgeCounts[] }[],
  trace: number[][],
): Automata {
  const kept = chains.flatMap((chain) => chain.kept)
  const order = indicesOfLargest(trace.flat(), kept.length)
  return { stateCount: problem.stateCount, draws: order.map((index) => kept[index]) }
}

async function runMethod(fit: Fit<AutomatonSettings>, problem: AutomatonProblem) {
  const { method, chains, draws, iterations } = fit.settings
  const warnings: Warning[] = []
  if (familyOf(method) === 'greedy') {
    return { automata: (await fit.sample(greedySampler, problem))[0], trace: [], warnings }
  }
  if (familyOf(method) === 'variational') {
    const states = await fit.sample(variationalSampler, problem, chains)
    if (!states.every(({ hasSettled }) => hasSettled)) {
      const message = `The fit had not settled after ${counted(iterations, 'iteration')}. Raise "iterations".`
      warnings.push({ code: 'not-converged', message })
    }
    const trace = states.map(({ kept }) => [logJoint(kept[0], problem)])
    return { automata: bestFirst(problem, states, trace), trace, warnings }
  }
  const states = await fit.sample(gibbsSampler, problem, chains)
  const trace = states.map((state) => Array.from(state.draws))
  const disagreement = draws < FEWEST_DRAWS_TO_JUDGE ? 1 : rhat(trace)
  if (disagreement > LARGEST_RHAT) {
    const message = `The chains found different automata: R-hat of the log joint probability is ${disagreement.toFixed(2)}. Predictions average them, but the graph shows one. Raise "warmup".`
    warnings.push({ code: 'high-rhat', message })
  }
  return { automata: bestFirst(problem, states, trace), trace, warnings }
}

/**
 * Fits a probabilistic automaton to many short sequences, off the event loop, by one of the methods
 * of Shibata and Yoshinaka (2014).
 */
export async function fitAutomaton(
  sequences: Sequences,
  options?: AutomatonOptions,
): Promise<AutomatonModel> {
  const given = parseOptions('fitAutomaton', automatonOptionsSchema, options)
  const encoder = new Alphabet()
  const training = await runPaced(encoder.encode('fitAutomaton', sequences))
  const { text } = training
  const alphabet = encoder.stored
  const alphabetSize = codeCount(alphabet)
  const sizes = sizesOf(text)
  const identity = {
    kind: 'automaton',
    data: [text, alphabet],
    given,
    settings: resolveAutomatonSettings(text.length, given),
    settingsSchema: automatonSettingsSchema,
  }
  requireRoom(text.length, alphabetSize, identity.settings)

  return runFit(identity, async (fit) => {
    const { settings } = fit
    const data = { text, alphabetSize, settings }
    const choice = await chooseCandidate(fit, data, sizes.sequenceCount)
    const { states: stateCount, beta } = choice.chosen
    const { automata, trace, warnings } = await runMethod(fit, { ...data, stateCount, beta })
    return new AutomatonModel({
      settings,
      warnings: [...choice.warnings, ...warnings, ...fit.warnings],
      alphabet,
      ...sizes,
      training,
      automata,
      beta,
      crossValidation: choice.trials,
      trace,
    })
  })
}
