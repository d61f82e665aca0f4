import { existsSync } from 'node:fs'
import { fitMixedModel, fitPoissonAr, fitSparseRegression, readTable } from 'collapsar'
import { expect, test } from 'vitest'
import { folderWith } from '../support/files.js'
import { collapsar } from '../support/processes.js'
import { fixture } from '../support/regressions.js'

const BRIEF = { seed: 1, chains: 2, warmup: 50, draws: 50 }
const briefly = (command, file, flags) =>
  collapsar([
    command,
    fixture(file),
    ...flags.split(' '),
    ...Object.entries(BRIEF).flatMap(([name, value]) => [`--${name}`, value]),
  ])

test('counts gives the numbers of the library, and files that can be read again', async () => {
  const at = folderWith()
  const terms = '--fixed law,law:kms --season 12 --varying PetrolPrice:date --knots 5'
  const files = `--out ${at('model')} --stan-csv ${at('draws')}`
  const { stdout, stderr } = await briefly(
    'counts',
    'seatbelts.csv',
    `--response VanKilled --time date ${terms} ${files} --json`,
  )
  const model = await fitPoissonAr(await readTable(fixture('seatbelts.csv')), {
    response: 'VanKilled',
    time: 'date',
    fixed: ['law', { interaction: ['law', 'kms'] }, { season: 12 }],
    varying: [{ effect: 'PetrolPrice', over: 'date', knots: 5 }],
    ...BRIEF,
  })
  expect(JSON.parse(stdout)).toMatchObject({
    summary: model.summary(),
    rateRatios: model.rateRatios(),
  })
  expect(stderr).toContain('warning: The effective sample size')
  expect(existsSync(at('draws-2.csv'))).toBe(true)
  expect((await collapsar(['info', at('model')])).stdout).toMatch(
    /PetrolPrice over date.*rate ratio/s,
  )
})

test('counts forecasts, and exits with 2 on bad input', async () => {
  const good = await briefly(
    'counts',
    'seatbelts.csv',
    '--response VanKilled --time date --forecast 2',
  )
  expect(good.stdout).toMatch(/forecast.*1985-01-01.*1985-02-01/s)
  const bad = await briefly('counts', 'seatbelts.csv', '--response PetrolPrice')
  expect(bad).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('line 2') })
})

test('mixed gives the numbers of the library', async () => {
  const at = folderWith({ 'new.csv': 'Plot,Variety,Year,Time\n1988F1,F,1988,80\n' })
  const terms =
    '--fixed Year --categories Year=1989 --random Time --varying Variety:Time --variance Time'
  const rest = `--correlation Time --correlation-unit 7 --predict ${at('new.csv')} --out ${at('model')} --json`
  const { stdout } = await briefly(
    'mixed',
    'soybean.csv',
    `--response weight --group Plot ${terms} ${rest}`,
  )
  const model = await fitMixedModel(await readTable(fixture('soybean.csv')), {
    response: 'weight',
    group: 'Plot',
    fixed: ['Year'],
    categories: { Year: { reference: 1989 } },
    random: ['Time'],
    varying: [{ effect: 'Variety', over: 'Time' }],
    variance: ['Time'],
    correlation: { over: 'Time', unit: 7 },
    ...BRIEF,
  })
  const predictions = await model.predict(await readTable(at('new.csv')))
  expect(JSON.parse(stdout)).toMatchObject({ summary: model.summary(), predictions })
  expect((await collapsar(['info', at('model')])).stdout).toMatch(
    /412 rows in 48 groups.*Variety=P over Time/s,
  )
})

test('select gives the numbers of the library', async () => {
  const out = folderWith()('model')
  const { stdout } = await briefly(
    'select',
    'uscrime.csv',
    `--response y --forced Ed --g 47 --model-prior uniform --out ${out} --json`,
  )
  const options = {
    response: 'y',
    forced: ['Ed'],
    slab: { g: 47 },
    modelPrior: 'uniform',
    ...BRIEF,
  }
  const model = await fitSparseRegression(await readTable(fixture('uscrime.csv')), options)
  expect(JSON.parse(stdout)).toMatchObject({
    inclusion: model.inclusion,
    bestModels: model.bestModels(),
  })
  expect((await collapsar(['info', out])).stdout).toMatch(/Ed +100.0%.*best models/s)
})

test('draws are never written over the data', async () => {
  const at = folderWith({ 'sales-2.csv': 'y\n1\n2\n3\n4\n' })
  const refused = await collapsar([
    'counts',
    at('sales-2.csv'),
    '--response',
    'y',
    '--stan-csv',
    at('sales'),
  ])
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('overwrite') })
})
