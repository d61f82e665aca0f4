import { readFileSync } from 'node:fs'
import {
  fitMixedModel,
  fitPoissonAr,
  fitSparseRegression,
  loadModel,
  readTable,
  renderCharts,
  renderReport,
} from 'collapsar'
import { expect, test } from 'vitest'
import { expectLegible, openPage, textsOfCharts } from '../support/browser.js'
import { folderWith, root } from '../support/files.js'
import { collapsar } from '../support/processes.js'
import { seededUniform } from '../support/statistics.js'

const QUICK = { seed: 1, chains: 2, warmup: 200, draws: 300 }
const tablePath = (name) => `${root}/test/fixtures/docs/${name}.csv`
const statements = (page) => page.locator('.statements li').allTextContents()
const twoDigits = (value) => Number(value.toPrecision(2))

async function expectSoundWithoutData(model) {
  const html = await renderReport(await loadModel(await model.toBytes({ documents: false })))
  expect(html).toContain('What the model finds')
  expect(html).not.toMatch(/NaN|undefined|Infinity|The data and the fit/)
}

test('the report on the seat-belt law says what the model says', async (context) => {
  const model = await fitPoissonAr(await readTable(tablePath('seatbelts')), {
    response: 'DriversKilled',
    time: 'date',
    fixed: ['law', { season: 12, harmonics: 2 }],
    varying: [{ effect: 'PetrolPrice', over: 'date' }],
    ...QUICK,
  })
  const page = await openPage(context, await renderReport(model))
  const [law, petrol, season, curve] = await statements(page)
  const ratios = Object.fromEntries(model.rateRatios().map((ratio) => [ratio.name, ratio]))
  const fall = (ratio) => `${twoDigits(100 * (1 - ratio))}% lower`
  expect(law).toContain(`${fall(ratios.law.median)}`)
  expect(law).toContain('where law is 1 than where it is 0')
  expect(law).toContain(`runs from ${fall(ratios.law.lower)}`)
  expect(petrol).toContain('for each rise of 0.01 in PetrolPrice')
  expect(petrol).toContain(fall(ratios.PetrolPrice.median ** 0.01))
  // The table's monthly means are highest in November and December.
  expect(season).toMatch(/yearly cycle.*peak is around (November|December)/)
  expect(curve).toContain(
    `constant is ${Math.round(100 * model.curve('PetrolPrice').probabilityConstant)}%`,
  )
  expect(await page.locator('main > section').first().textContent()).toContain(
    model.warnings[0].message,
  )
  await expectLegible(page)
  const charts = await textsOfCharts(page, await renderCharts(model))
  expect(charts.fit).toEqual(expect.arrayContaining(['law is 1', 'Observed', '1980']))
  expect(Object.keys(charts)).toEqual(
    expect.arrayContaining([
      'effects',
      'curve[PetrolPrice,date]',
      'season[steps,12]',
      'trace[rho[1]]',
    ]),
  )
  await expectSoundWithoutData(model)
})

test('the report on Soybean states its curves, its levels and its errors', async (context) => {
  const rows = (await readTable(tablePath('soybean'))).rows()
  const model = await fitMixedModel(
    rows.map((row) => ({ ...row, logWeight: Math.log(row.weight) })),
    {
      response: 'logWeight',
      group: 'Plot',
      categories: { Year: { reference: 1989 } },
      fixed: ['Year', { interaction: ['Variety', 'Year'] }],
      varying: [{ over: 'Time' }, { effect: 'Variety', over: 'Time' }],
      correlation: { over: 'Time', unit: 7 },
      variance: ['Year'],
      ...QUICK,
    },
  )
  const page = await openPage(context, await renderReport(model))
  const text = (await statements(page)).join('\n')
  const median = (name) => model.summary().find((row) => row.name === name).median
  const size = Number(median('beta[Year=1988]').toPrecision(3))
  expect(text).toContain(`logWeight is ${size} higher where Year is 1988 than where it is 1989.`)
  expect(text).toContain('where Variety is P and Year is 1990, on top of')
  expect(text).toContain('It holds where Variety is F.')
  expect(text).toContain('The baseline changes with Time.')
  expect(text).toContain(
    `7 apart in Time have errors with a correlation of ${median('rho').toFixed(2)}`,
  )
  const spread = twoDigits(100 * Math.abs(Math.exp(median('eta[Year=1990]') / 2) - 1))
  expect(text).toMatch(new RegExp(`scatter about the fit.* ${spread}% `))
  await expectLegible(page)
  const charts = await textsOfCharts(page, await renderCharts(model))
  const [highest] = (await model.groupEffects()).sort((a, b) => b.median - a.median)
  expect(charts['groups[intercept]']).toContain(highest.group)
  expect(Object.keys(charts)).toEqual(expect.arrayContaining(['fit', 'curve[Variety=P,Time]']))
  await expectSoundWithoutData(model)
})

test.for([
  [{ slab: { g: 47 }, modelPrior: 'uniform', method: 'enumerate' }, 'Exact', []],
  [{ slab: { g: 47 }, method: 'mcmc' }, 'Sampled', ['trace']],
  [{ method: 'mean-field' }, 'Approximate', ['bound']],
])(
  'the report on UScrime ranks its predictors, with %j',
  async ([options, method, extra], context) => {
    const model = await fitSparseRegression(await readTable(tablePath('uscrime')), {
      response: 'y',
      ...options,
      ...QUICK,
    })
    const page = await openPage(context, await renderReport(model))
    const ranked = Object.entries(model.inclusion).sort((a, b) => b[1] - a[1])
    const stated = (await statements(page)).filter((claim) => !claim.includes('little sign'))
    expect(stated.map((claim) => claim.split(' ')[0])).toEqual(
      ranked.filter(([, inclusion]) => inclusion >= 0.25).map(([name]) => name),
    )
    expect(await page.textContent('.facts')).toContain(method)
    await expectLegible(page)
    const charts = await textsOfCharts(page, await renderCharts(model))
    expect(charts.inclusion.filter((text) => text in model.inclusion)).toEqual(
      ranked.map(([name]) => name),
    )
    expect([...new Set(Object.keys(charts).map((name) => name.split('[')[0]))]).toEqual([
      'inclusion',
      'effects',
      'fit',
      'residuals',
      ...extra,
    ])
    await expectSoundWithoutData(model)
  },
)

test("columns' names and levels stay text, and a level is compared with its reference", async (context) => {
  const uniform = seededUniform(1)
  const [response, shop, level] = ['</h1><img src=x>', '</script>', '=1+1 & <b>']
  const rows = Array.from({ length: 80 }, (_, at) => ({
    [response]: at === 7 ? null : Math.round((at % 2 ? 200 : 100) + 10 * uniform()),
    [shop]: at % 2 ? level : '"first"',
  }))
  const model = await fitPoissonAr(rows, { response, fixed: [shop], ...QUICK })
  const page = await openPage(context, await renderReport(model))
  const [claim] = await statements(page)
  expect(claim).toMatch(
    /^The rate of <\/h1><img src=x> is 9\d% higher where <\/script> is =1\+1 & <b> than where it is "first"\./,
  )
  expect(await page.locator('img, script').count()).toBe(0)
  expect((await textsOfCharts(page, await renderCharts(model))).effects).toContain(
    `${shop}=${level}`,
  )
  await expectLegible(page)
})

test("`counts` gives the clean file's answer and report for a German spreadsheet's export", async () => {
  const clean = readFileSync(tablePath('seatbelts'), 'utf8')
  const german = clean
    .replaceAll(',', ';')
    .replaceAll('.', ',')
    .replace(/(\d{4})-(\d\d)-(\d\d)/g, '$3.$2.$1')
    .replace(/^.*/, (header) => header.toUpperCase())
  const at = folderWith({
    'a.csv': clean,
    'b.csv': Buffer.from(`\ufeffUnfälle\r\n\r\n${german}`, 'utf16le'),
  })
  const flags =
    '--response VanKilled --time date --fixed law,PetrolPrice --seed 1 --warmup 50 --draws 50 --json'.split(
      ' ',
    )
  const [first, second] = await Promise.all(
    ['a', 'b'].map((name) =>
      collapsar(['counts', `${name}.csv`, ...flags, '--report', `${name}.html`], { cwd: at() }),
    ),
  )
  expect([second.status, second.stdout]).toEqual([0, first.stdout])
  expect(readFileSync(at('b.html'), 'utf8')).toBe(readFileSync(at('a.html'), 'utf8'))
})
