// The types of a sampler with its callbacks. Each callback is typed with only what its step may read.

import type { StepDeclaration } from './declaration.js'
import type { Random } from './random.js'

/** A variable is a number, or a list of numbers. */
export type SamplerValue = number | readonly number[] | Float64Array

export type Values<State> = { [Name in keyof State]: SamplerValue }

type NameOf<State> = keyof State & string

/** TypeScript checks the names once before it has looked into `start`, when it knows none. */
type Listed<State> = [keyof State] extends [never] ? string : NameOf<State>

interface Sets<Draw extends string, Marginalized extends string, Given extends string>
  extends Pick<StepDeclaration, 'name'> {
  draw: readonly Draw[]
  marginalize?: readonly Marginalized[]
  given?: readonly Given[]
}

interface Direct<Given, Drawn> {
  kind?: 'direct'
  /** An exact draw from the conditional law. */
  sample(given: Given, random: Random): Drawn
}

interface Metropolis<Read, Moved> {
  /** The log of the conditional density, up to a constant. `-Infinity` is outside its support. */
  logDensity(values: Read): number
  /** Default: a normal random walk, which learns its shape in the warm-up. */
  propose?(values: Read, random: Random, scale: number): Moved
  /** The log density of proposing `to` from `from`. Default: the proposal is symmetric. */
  logProposal?(to: Read, from: Read, scale: number): number
  /** The proposal's scale at the start. Default: 1. */
  scale?: number
  /** Whether the warm-up tunes it. Default: `true`, but `false` for joint MH. */
  tune?: boolean
  /** The share of proposals that tuning aims to accept. Default: 0.4 for one number, else 0.25. */
  acceptance?: number
}

interface OwnMove<Read, Drawn> {
  /** Any move that keeps the conditional law, such as a slice step or an inner Gibbs sweep. */
  move(values: Read, random: Random): Drawn
}

type Repetition = { kind: 'mh' } | { kind: 'iterated-mh'; iterations: number }

/** Its `logDensity` is that of the others given the `fresh` variables, and must be normalized. */
interface Joint<Given, Fresh extends string, Sampled> {
  kind: 'joint-mh'
  /** The drawn variables that `sample` proposes. The others have an MH proposal. */
  fresh: readonly Fresh[]
  /** An exact draw of them, with the other drawn variables integrated out. */
  sample(given: Given, random: Random): Sampled
}

type View<State, Names extends keyof State> = Readonly<Pick<State, Names>>

/** A step whose callbacks may find any variable absent. `steps` as a function gives exact types. */
export type SamplerStep<State> = Sets<Listed<State>, Listed<State>, Listed<State>> &
  (
    | Direct<Partial<State>, Partial<State>>
    | (Repetition & Metropolis<Partial<State>, Partial<State>>)
    | (Repetition & OwnMove<Partial<State>, Partial<State>>)
    | (Joint<Partial<State>, Listed<State>, Partial<State>> &
        Metropolis<Partial<State>, Partial<State>>)
  )

type Callbacks<
  State,
  Draw extends NameOf<State>,
  Given extends NameOf<State>,
  Fresh extends NameOf<State>,
> =
  | Direct<View<State, Given>, Pick<State, Draw>>
  | (Repetition & Metropolis<View<State, Given | Draw>, Pick<State, Draw>>)
  | (Repetition & OwnMove<View<State, Given | Draw>, Pick<State, Draw>>)
  | (Joint<View<State, Given>, Fresh, Pick<State, NoInfer<Fresh>>> &
      Metropolis<View<State, Given | Draw>, Pick<State, Exclude<Draw, Fresh>>>)

/** Gives a step back as it is, having typed its callbacks from its sets. */
export type StepTyper<State> = <
  Draw extends NameOf<State>,
  Marginalized extends NameOf<State> = never,
  Given extends NameOf<State> = NameOf<State>,
  Fresh extends NameOf<State> = never,
>(
  step: Sets<Draw, Marginalized, Given> &
    Callbacks<State, NoInfer<Draw>, NoInfer<Exclude<Given, Draw | Marginalized>>, Fresh>,
) => SamplerStep<State>

type Named = Record<string, SamplerValue>

export interface SamplerDefinition<State> {
  /** Every unknown. The data are not among them. */
  variables: readonly NoInfer<Listed<State>>[]
  /** A value for each variable. A function can start the chains apart, which R-hat relies on. */
  start: State | ((random: Random, chain: number) => State)
  steps:
    | readonly SamplerStep<NoInfer<State>>[]
    | ((step: StepTyper<NoInfer<State>>) => readonly SamplerStep<NoInfer<State>>[])
  /** What to keep of each draw: some variables, or values worked out from them. Default: all. */
  record?: readonly NoInfer<Listed<State>>[] | ((state: Readonly<NoInfer<State>>) => Named)
}
