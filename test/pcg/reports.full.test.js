import { renderReport } from 'collapsar'
import { expect, test } from 'vitest'
import { expectLegible, openPage } from '../support/browser.js'
import { FITS, HOSTILE } from '../support/worked-fits.js'

test.for(Object.keys(FITS))(
  'the report on %s is legible, and names stay text',
  async (kind, context) => {
    const page = await openPage(context, await renderReport(await FITS[kind]()))
    expect(await page.locator('body').textContent()).toContain(HOSTILE)
    await expectLegible(page)
  },
)
