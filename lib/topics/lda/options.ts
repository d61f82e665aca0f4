// The types of fitLda's options. They allow what `checkCombination` does.

import type { PruningOptions } from '../../data/pruning.js'
import type { FitOptions } from '../../run/run-options.js'
import type { PolyaEstimator } from '../polya/estimators.js'
import type { GammaLaw } from '../shards/concentrations.js'
import type { Advice } from '../tree/advice.js'
import type { LdaKernel, LdaMethod, MethodOption } from './methods.js'

type FixedAlpha = number | readonly number[] | Float64Array

export interface EveryLdaOption extends FitOptions, PruningOptions {
  /** From 1 to 65,536. Default: 20, or the square root of the number of documents if that is less. */
  topics?: number
  /** `'ilr'` is another name for `'cvb0'`. Default: `'partially-collapsed'`. */
  method?: LdaMethod | 'ilr'
  /**
   * How the method takes its steps. Default: `'auto'`. For the default method that is the faster
   * of `'dense'` and `'sparse'`, for `'blocked'` it is `'nested'`, for `'tree'` it is
   * `'refined'`, and for `'cvb0'` and `'cvb'` it is `'serial'`.
   */
  kernel?: LdaKernel | 'auto'
  /**
   * The prior on a document's mixture: one value for every topic (not their sum), or a value for
   * each. `'learn'` fits one for each, `'mixture'` gives groups of documents their own, and
   * `'grid'` tries six values on held-out documents. Default: `'learn'`, but 1.1 for `'map'`.
   */
  alpha?: FixedAlpha | 'learn' | 'mixture' | 'grid'
  /**
   * The prior on a topic's words. `'learn'` fits one value, `'asymmetric'` fits one for each word,
   * `'mixture'` gives groups of topics their own, and `'grid'` tries six values on held-out
   * documents. Default: `'learn'`, but 1.05 for `'map'`, 0.01 for `'tree'`, 0.1 for `'cvb'`
   * and with `inclusion`, and 2 / `topics` for the parent topics of `'hd-lda'`.
   */
  beta?: number | 'learn' | 'asymmetric' | 'mixture' | 'grid'
  /** How priors are learned. Default: `'fixed-point'` for samplers, and otherwise `'newton'`. */
  estimator?: PolyaEstimator
  /**
   * Spike-and-slab topics: the prior chance that a topic has a word at all. The others get exactly
   * zero. Default: every topic has every word.
   */
  inclusion?: number
  /**
   * Sweeps that find good topics, and in a sampler learn the priors. They are not kept.
   * Default: 200 for samplers, and 60 for the two variational methods.
   */
  warmup?: number
  /** Exact sweeps, over which the topics are averaged. Default: 100. */
  draws?: number
  /** The most sweeps of a deterministic method, after any warm-up. Default: 1,000. */
  iterations?: number
  /**
   * A deterministic method stops once a sweep changes its objective by no more than this share
   * (default: 0.00001). `'cvb0'` and `'cvb'` have none, and stop once no more than this share of the
   * tokens changes topic (default: 0.001).
   */
  tolerance?: number
  /** The power, up to 1, that flattens the responsibilities of `'plsa'`, or `'grid'`. Default: 0.9. */
  tempering?: number | 'grid'
  /**
   * How many runs of documents to sweep side by side, or `'label'` for a shard of each label.
   * Default: 8 for `'ad-lda'`, and `'label'` for `'hd-lda'`.
   */
  shards?: number | 'label'
  /** For `'hd-lda'`: gamma priors on each shard's alpha (default: shape 2, rate 10), and on how closely shards follow a topic (default: set by the other shards' size). */
  priors?: { alpha?: GammaLaw; strength?: GammaLaw }
  /** Words that must or cannot share topics. With it or `tree`, the default method is `'tree'`. */
  links?: Advice['links']
  /** A tree of your own over some of the words. Default: none. */
  tree?: Advice['tree']
  /** Whether the buckets of `'tree'` keep their topics in order of count, for speed. Default: `true`. */
  sorting?: boolean
  /** Keep the corpus's excerpts in the model. Default: `true`. */
  excerpts?: boolean
}

/** Every option, with those of one method narrowed and the others' forbidden. */
type For<Own> = EveryLdaOption & Own & { [Name in Exclude<MethodOption, keyof Own>]?: never }

type Any<Name extends MethodOption> = Pick<EveryLdaOption, Name>
type LearnedAlpha = Any<'estimator'> & { alpha?: FixedAlpha | 'learn' | 'grid' }
type Learned = LearnedAlpha & { beta?: number | 'learn' | 'grid' }
type Sampled = LearnedAlpha &
  Any<'warmup' | 'draws'> & { beta?: number | 'learn' | 'asymmetric' | 'grid' }
type Iterated = Any<'iterations' | 'tolerance'>

export type SamplingLdaOptions =
  | For<
      Any<'alpha' | 'beta' | 'estimator' | 'inclusion' | 'warmup' | 'draws'> & {
        method?: 'partially-collapsed'
        kernel?: 'auto' | 'dense' | 'sparse' | 'light'
      }
    >
  | For<Sampled & { method: 'collapsed' | 'uncollapsed' }>
  | For<Sampled & { method: 'blocked'; kernel?: 'auto' | 'nested' | 'backward' }>
  | For<
      Any<'estimator' | 'warmup' | 'draws' | 'links' | 'tree' | 'sorting'> & {
        method?: 'tree'
        kernel?: 'auto' | 'naive' | 'bucket' | 'refined'
        alpha?: FixedAlpha | 'learn'
        beta?: number
      }
    >
  | For<Learned & Any<'warmup' | 'draws' | 'shards'> & { method: 'ad-lda' }>
  | For<
      Any<'warmup' | 'draws' | 'shards' | 'priors'> & { method: 'hd-lda'; beta?: number | 'grid' }
    >

export type DeterministicLdaOptions =
  | For<
      Learned &
        Iterated & { method: 'cvb0' | 'ilr' | 'cvb'; kernel?: 'auto' | 'serial' | 'parallel' }
    >
  | For<Learned & Iterated & Any<'warmup'> & { method: 'variational' }>
  | For<LearnedAlpha & Iterated & Any<'warmup'> & { method: 'variational-em' }>
  | For<Iterated & { method: 'map'; alpha?: FixedAlpha | 'grid'; beta?: number | 'grid' }>
  | For<Iterated & Any<'tempering'> & { method: 'plsa' }>

export type LdaOptions = SamplingLdaOptions | DeterministicLdaOptions
