// Each worked model beside its plain Gibbs sampler, on simulated data. A row is one chain. Its
// effective sample size is the least over the parameters named, and its time includes the warm-up.

import { essBulk, fitChangePoints, fitFactorAnalysis, fitSpectralLine, runSampler } from 'collapsar'
import { absorbedSpectrum } from '../../examples/samplers/absorbed-spectrum.mjs'
import { bivariateNormal } from '../../examples/samplers/bivariate-normal.mjs'
import { blurredSpectrum, PRIORS } from '../../examples/samplers/blurred-spectrum.mjs'
import { calibration } from '../../examples/samplers/calibration.mjs'
import { factorAnalysis } from '../../examples/samplers/factor-analysis.mjs'
import { mismatchedRegions } from '../../examples/samplers/mismatched-regions.mjs'
import { plainSegmentation } from '../../examples/samplers/segmentation.mjs'
import * as simulated from '../../test/support/toolkit.js'
import { timed } from '../regression/measure.mjs'
import { mean, printHeader, printRow, times } from '../support/tables.mjs'

const lengths = (draws) => ({ chains: 1, warmup: Math.max(500, draws / 10), draws, seed: 1 })

/** A function that runs the sampler, and keeps only what is measured. */
const running =
  (sampler, draws, record = sampler.record) =>
  () =>
    runSampler({ ...sampler, record }, { ...lengths(draws), allowApproximate: true })

/** The first of `samplers` is plain Gibbs. */
async function compare(title, pattern, samplers) {
  let plain
  for (const [name, run] of Object.entries(samplers)) {
    const { result, seconds } = await timed(run)
    const measured = result.summary().filter((row) => pattern.test(row.name))
    // A parameter that never moves has no effective sample size.
    const size = Math.min(...measured.map((row) => essBulk(result.draws(row.name)) || 0))
    const rate = size / seconds
    const isFirst = plain === undefined
    plain ??= rate
    const ratio = size === 0 ? 'stuck' : plain === 0 ? '∞' : times(rate / plain)
    const { draws } = result.settings
    printRow(isFirst ? title : '', name, draws, size.toFixed(0), rate.toFixed(1), ratio)
  }
}

function compareLines(title, width, widths, others) {
  const data = simulated.blurredCounts({
    binCount: 60,
    level: 30,
    strength: width ? 45 : 25,
    width,
  })
  const samplers = blurredSpectrum({ ...data, widths })
  const table = { e: data.energies, y: data.counts, b: data.counts.map(() => data.background) }
  const options = {
    ...{ energy: 'e', counts: 'y', background: 'b', resolution: 0.1 },
    ...{ strengthPrior: PRIORS.meanStrength, ...(width && { widths }) },
  }
  return compare(title, /^(location|width|strength|index)$/, {
    Gibbs: running(samplers.gibbs, 10_000),
    ...Object.fromEntries(
      Object.entries(others).map(([name, key]) => [name, running(samplers[key], 5000)]),
    ),
    '`fitSpectralLine`': () => fitSpectralLine(table, { ...options, ...lengths(5000) }),
  })
}

// Starts the worker that summarises, so that no row pays for it.
await running(bivariateNormal.gibbs, 1000)()
printHeader('Model', 'Sampler', 'Draws', 'Least ESS', 'ESS per CPU s', 'Against Gibbs')

const series = simulated.segmentedCounts()
await compare('Change points', /^(changes|gamma)/, {
  Gibbs: running(plainSegmentation(Object.values(series)), 2000),
  '`fitChangePoints`': () =>
    fitChangePoints(series, { series: Object.keys(series), ...lengths(10_000) }),
})

await compareLines('Narrow line', 0, [0], { 'PCG I': 'collapsed', 'PCG II': 'givenArrivals' })
await compareLines('Gaussian line', 0.15, [0.05, 0.1, 0.15, 0.2, 0.3], { 'PCG III': 'collapsed' })

const columns = [0, 1, 2, 3, 4].map((at) => {
  const values = simulated.factorRows().map((row) => row[at])
  const [centre, sd] = [mean(values), Math.sqrt(simulated.covarianceOf(values, values))]
  return values.map((value) => (value - centre) / sd)
})
const priors = { loadingSd: 1, uniqueness: { shape: 0.01, scale: 0.001 } }
const rows = columns[0].map((_, row) => columns.map((values) => values[row]))
const factors = factorAnalysis({ rows, factors: 2, priors })
await compare('Factor analysis', /^uniqueness/, {
  Gibbs: running(factors.gibbs, 10_000),
  'Sampler 13': running(factors.collapsed, 10_000),
  '`fitFactorAnalysis`': () =>
    fitFactorAnalysis(
      { ...columns },
      { columns: Object.keys(columns), factors: 2, priors, ...lengths(10_000) },
    ),
})

const absorbed = absorbedSpectrum(simulated.absorbedCounts())
const continuum = ['alpha', 'beta', 'phi']
await compare('Absorbed spectrum', /./, {
  Gibbs: running(absorbed.gibbs, 30_000, continuum),
  'Sampler 10': running(absorbed.sampler10, 30_000, continuum),
  'Sampler 6': running(absorbed.sampler6, 30_000, continuum),
  'Sampler 11': running(absorbed.sampler11, 30_000, continuum),
})

const regions = mismatchedRegions(simulated.regionTotals())
await compare('Mismatched regions', /./, {
  Gibbs: running(regions.gibbs, 20_000),
  Collapsed: running(regions.collapsed, 10_000),
})

const calibrated = calibration(simulated.calibratedCounts())
await compare('Cut calibration', /./, {
  'Gibbs, 20 sweeps': running(calibrated.gibbs, 2000, ['alpha', 'beta']),
  'Collapsed, 20 moves': running(calibrated.collapsed, 2000, ['alpha', 'beta']),
})

await compare('Bivariate normal', /./, {
  Gibbs: running(bivariateNormal.gibbs, 100_000),
  'Joint MH': running(bivariateNormal.joint, 100_000),
  'Iterated MH, 20 moves': running(bivariateNormal.iterated(20), 100_000),
})
