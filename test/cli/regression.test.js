import { existsSync } from 'node:fs'
import { fitPoissonAr, readTable } from 'collapsar'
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
