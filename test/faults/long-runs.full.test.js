import { loadModel } from 'collapsar'
import { expect, test } from 'vitest'
import { CASES, caseNamed, DATA } from '../support/kinds.js'
import { range } from '../support/matrices.js'

const SWEEPS = 20_000

async function expectFiniteAnswers(model, answers) {
  // JSON has null for whatever is not finite, and a sequence's end is null too.
  const text = JSON.stringify(await answers(await loadModel(await model.toBytes())))
  expect(text.replaceAll('"symbol":null', '')).not.toContain('null')
}

const lengthy = CASES.filter(
  ({ kind, options }) => kind !== 'topic-comparison' && (options.warmup || options.iterations),
)

test.each(lengthy)(
  'tens of thousands of sweeps leave $name finite',
  async ({ options, train, answers }) => {
    const half = SWEEPS / 2
    const isKept = 'chains' in options || options.draws === 3
    const sampling = isKept
      ? { warmup: half, thin: Math.ceil(half / options.draws) }
      : { warmup: half, draws: half }
    await expectFiniteAnswers(
      await train(options.iterations ? { iterations: SWEEPS } : sampling),
      answers,
    )
  },
)

test('tens of thousands of steps leave a stream finite', async () => {
  const { train, answers } = caseNamed('topic-stream')
  const documents = range(SWEEPS).map((at) => DATA.documents[at % DATA.documents.length])
  await expectFiniteAnswers(await train({ batchSize: 1 }, documents), answers)
})

test('a model of two million documents is saved in a few kilobytes', async () => {
  const { train, answers } = caseNamed('lda')
  function* documents() {
    for (let at = 0; at < 2e6; at++) yield DATA.documents[at % 24].tokens.slice(0, 3)
  }
  const model = await train({}, documents())
  const small = await model.toBytes({ documents: false })
  expect(small.length).toBeLessThan(10_000)
  expect(await answers(await loadModel(small))).toEqual(await answers(model))
})
