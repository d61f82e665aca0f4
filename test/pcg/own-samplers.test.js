// The library's own partially collapsed samplers, each in the order of its code.

import { checkSampler } from 'collapsar'
import { expect, test } from 'vitest'
import { defineChangePoints } from '../../dist/pcg/change-points/sampler.js'
import { defineFactorAnalysis } from '../../dist/pcg/factor-analysis/sampler.js'
import { defineSpectralLine } from '../../dist/pcg/spectral-line/sampler.js'
import { declared } from '../support/declarations.js'

const ones = new Float64Array(4).fill(1)
const spectrum = {
  energies: ones,
  counts: ones,
  areas: ones,
  backgrounds: ones,
  rows: new Uint32Array(4),
}
const factorSettings = { columns: ['a'], factors: 1 }

// The last item is the index of a step that must not be put off until after the next.
test.each([
  // topics/lda/sampling/given-topics.ts. The mixtures are integrated out of every step.
  ['LDA with mixture priors', declared('~alpha/topics; ~beta/topics; topics; ~tokens'), 2],
  ['LDA with exact zeros', declared('t/topics; switches/topics; topics; ~tokens'), 2],
  // topics/hdp/sampler.ts. The topics and the mixtures are integrated out of every step.
  ['the HDP', declared('~tokens/tables; tables; ~concentration; ~top/masses; masses'), 3],
  // topics/sparse/sides.ts. The words of a topic with no tokens are integrated out until needed.
  ['LIDA', declared('~topicMasks/emptyWords; ~wordMasks/emptyWords; emptyWords; ~tokens'), 2],
  // regression/poisson-ar/sampler.ts, whose first three steps are those of kernels/latent-sweep.ts.
  [
    'counts over time',
    declared(`~logRates; ~rho; ~logRates rho sigma2 kappa knots beta;
      ~knots/sigma2 beta; sigma2/beta; beta; kappa`),
    5,
  ],
  // regression/mixed-model/sampler.ts. The random effects are integrated out of every step.
  [
    'the mixed model',
    declared('~covariance/sigma2 beta; ~knots/sigma2 beta; sigma2/beta; beta; kappa'),
    3,
  ],
  // regression/sparse-regression/chains.ts. The level is drawn only for a draw that is kept.
  [
    'selection with the Laplace slab',
    declared('~subset/sigma2 beta level; sigma2/beta level; beta/level; scales/level; level'),
    2,
  ],
  [
    'selection with the g-prior',
    declared('~subset/sigma2 beta level; sigma2/beta level; beta/level; level'),
    1,
  ],
  // These three run on the toolkit, so their own declarations are checked.
  ['change points', defineChangePoints({ counts: ones, settings: { series: ['a'] } }).sampler, 1],
  ['the spectral line', defineSpectralLine({ spectrum, settings: {} }).sampler, 4],
  [
    'factor analysis',
    defineFactorAnalysis({ correlations: ones.slice(3), degrees: 5, settings: factorSettings })
      .sampler,
    1,
  ],
])(
  'the sampler for %s is proper, and its order matters',
  (_, { variables, steps: given }, index) => {
    const steps = Array.isArray(given) ? given : given((step) => step)
    expect(checkSampler({ variables, steps })).toMatchObject({ verdict: 'proper', deadSteps: [] })
    const swapped = steps.toSpliced(index, 2, steps[index + 1], steps[index])
    expect(checkSampler({ variables, steps: swapped }).verdict).toBe('rejected')
  },
)
