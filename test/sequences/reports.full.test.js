import { fitAutomaton, fitSequenceMemoizer, renderCharts, renderReport } from 'collapsar'
import { expect, test } from 'vitest'
import { expectLegible, openPage, textsOfCharts } from '../support/browser.js'
import { lines } from '../support/hostile-log.js'

test.for([
  ['memoizer', fitSequenceMemoizer, {}],
  ['automaton', fitAutomaton, { states: [3, 6], warmup: 100, thin: 2 }],
])(
  "the %s's report marks where the surprise lies, as text",
  async ([, fitModel, options], context) => {
    const model = await fitModel(
      lines.map((line) => ({ id: line, symbols: line.split(' ') })),
      { ...options, seed: 1 },
    )
    const page = await openPage(context, await renderReport(model))
    const marked = page.locator('.ranked > li').first().locator('.rare, .notable').first()
    expect(await marked.textContent()).toContain('<img/src=x')
    await expectLegible(page)
    const texts = await textsOfCharts(page, await renderCharts(model))
    expect(texts.graph ?? texts.openings).toContainEqual(expect.stringContaining('login'))
  },
)
