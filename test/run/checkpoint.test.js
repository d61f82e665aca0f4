import { readFileSync } from 'node:fs'
import { createCorpus, fitLda, loadModel } from 'collapsar'
import { expect, test, vi } from 'vitest'
import { drawsOf, themedTexts } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'

const corpus = await createCorpus(themedTexts())
const options = { topics: 4, seed: 3, warmup: 15, draws: 12 }

async function finishedCheckpoint() {
  const checkpoint = { path: folderWith()('fit.checkpoint') }
  return { checkpoint, model: await fitLda(corpus, { ...options, checkpoint }) }
}

test.each(['worker', 'inline'])(
  'an abort writes a checkpoint that resumes (%s)',
  async (execution) => {
    vi.stubEnv('COLLAPSAR_EXECUTION', execution)
    const checkpoint = { path: folderWith()('fit.checkpoint') }
    const long = { ...options, draws: 5000 }
    const controller = new AbortController()
    const onProgress = ({ phase }) => phase === 'sampling' && controller.abort('stop')
    const first = {
      ...long,
      checkpoint,
      onProgress,
      signal: controller.signal,
      backend: 'typescript',
    }
    await expect(fitLda(corpus, first)).rejects.toBe('stop')

    const phases = new Set()
    const second = { ...long, seed: undefined, checkpoint }
    const resumed = await fitLda(corpus, {
      ...second,
      onProgress: ({ phase }) => phases.add(phase),
    })
    expect(phases).toContain('sampling')
    expect(resumed.settings.seed).toBe(3)
    expect(drawsOf(resumed)).toEqual(drawsOf(await fitLda(corpus, long)))
  },
)

test('a finished checkpoint gives its model without sampling', async () => {
  const { checkpoint, model } = await finishedCheckpoint()
  const onProgress = vi.fn()
  expect(drawsOf(await fitLda(corpus, { ...options, checkpoint, onProgress }))).toEqual(
    drawsOf(model),
  )
  expect(onProgress).not.toHaveBeenCalled()
})

test('raising draws goes on to the answer of one longer run', async () => {
  const { checkpoint } = await finishedCheckpoint()
  const longer = { ...options, draws: 31 }
  const extended = await fitLda(corpus, { ...longer, checkpoint })
  expect(drawsOf(extended)).toEqual(drawsOf(await fitLda(corpus, longer)))
})

test('a mismatch is an error that leaves the file untouched', async () => {
  const { checkpoint } = await finishedCheckpoint()
  const before = readFileSync(checkpoint.path)
  const attempt = (data, changes) => fitLda(data, { ...options, ...changes, checkpoint })
  await expectRefusal(
    attempt(corpus, { topics: 5 }),
    'checkpoint-mismatch',
    '"topics" was 4 and is now 5',
  )
  await expectRefusal(attempt(corpus, { draws: 2 }), 'checkpoint-mismatch', '"draws"')
  await expectRefusal(
    attempt(await createCorpus(themedTexts(59))),
    'checkpoint-mismatch',
    'other data',
  )
  expect(readFileSync(checkpoint.path)).toEqual(before)
})

test('a checkpoint and a model are not taken for each other', async () => {
  const { checkpoint, model } = await finishedCheckpoint()
  await expectRefusal(loadModel(checkpoint.path), 'invalid-model-file', 'is a checkpoint')
  await model.save(checkpoint.path)
  await expectRefusal(
    fitLda(corpus, { ...options, checkpoint }),
    'checkpoint-mismatch',
    'saved model',
  )
})

test('a path that cannot be written is refused before the fit', async () => {
  const checkpoint = { path: folderWith()('missing/fit.checkpoint') }
  await expectRefusal(fitLda(corpus, { draws: 1e9, checkpoint }), 'file-error', 'does not exist')
})
