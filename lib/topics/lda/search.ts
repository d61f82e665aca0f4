// Chooses priors or tempering from a grid, by perplexity on held-out documents (Asuncion et al. 2009).

import * as v from 'valibot'
import type { Fit } from '../../run/fit.js'
import { likelihoodTask } from '../evaluation/likelihood.js'
import { splitTask } from '../evaluation/split.js'
import { runMethod } from './run.js'
import type { LdaProblem, LdaSettings } from './settings.js'

const PRIORS = [0.01, 0.1, 0.25, 0.5, 0.75, 1]
const POWERS = [0.6, 0.7, 0.8, 0.85, 0.9, 1]
const HELD_OUT_SHARE = 0.1

/** It has the options that were `'grid'`. */
export interface GridPoint {
  readonly alpha?: number
  readonly beta?: number
  readonly tempering?: number
  /** By document completion, on a tenth of the documents. */
  readonly perplexity: number
}

type Choice = Omit<GridPoint, 'perplexity'>

const perplexitySchema = v.pipe(v.number(), v.gtValue(0))

export const gridSchema = v.array(
  v.object({
    alpha: v.optional(v.number()),
    beta: v.optional(v.number()),
    tempering: v.optional(v.number()),
    perplexity: perplexitySchema,
  }),
)

function choicesFor(settings: LdaSettings): Choice[] {
  const priors = settings.method === 'map' ? PRIORS.map((value) => value + 1) : PRIORS
  let choices: Choice[] = [{}]
  for (const name of ['alpha', 'beta', 'tempering'] as const) {
    if (settings[name] !== 'grid') continue
    const values = name === 'tempering' ? POWERS : priors
    choices = choices.flatMap((choice) => values.map((value) => ({ ...choice, [name]: value })))
  }
  return choices
}

/** The settings with each `'grid'` replaced by its best value, and the grid, best first. */
export async function searchGrid(
  fit: Fit<unknown>,
  { settings, ...all }: LdaProblem,
): Promise<{ settings: LdaSettings; grid?: GridPoint[] }> {
  const choices = choicesFor(settings)
  if (choices.length === 1) return { settings }
  const input = { ...all, share: HELD_OUT_SHARE, seed: settings.seed, caller: "fitLda with 'grid'" }
  const { training, heldOut } = await fit.run(splitTask, input)
  const scores = await fit.trials(choices.length, perplexitySchema, async (runner, at) => {
    const problem = { ...training, settings: { ...settings, ...choices[at] } }
    const { topics } = await runMethod(runner, problem)
    return (await runner.run(likelihoodTask, { topics, documents: heldOut })).perplexity
  })
  const grid = choices
    .map((choice, at) => ({ ...choice, perplexity: scores[at] }))
    .sort((a, b) => a.perplexity - b.perplexity)
  const { perplexity: _, ...best } = grid[0]
  return { settings: { ...settings, ...best }, grid }
}
