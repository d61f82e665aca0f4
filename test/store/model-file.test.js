import { readdirSync, readFileSync } from 'node:fs'
import { createCorpus, fitLda, loadModel } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { storedFileFromBytes, storedFileToBytes } from '../../dist/store/files.js'
import { drawsOf, themedTexts } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { start } from '../support/processes.js'

const texts = themedTexts()
const corpus = await createCorpus(texts.map((text, at) => ({ id: `secret-${at}`, text })))
const model = await fitLda(corpus, { topics: 3, seed: 1 })
const bytes = await model.toBytes()

/** The model's file with a change to its content, and a checksum to match. */
async function forged(change) {
  const file = await storedFileFromBytes('the model', bytes)
  change(file)
  return storedFileToBytes(file)
}

test('a saved model opens whole', async () => {
  const path = folderWith()('news.collapsar')
  await model.save(path)
  expect(readFileSync(path).equals(bytes)).toBe(true)
  const loaded = await loadModel(path, 'lda')
  expect(drawsOf(loaded)).toEqual(drawsOf(model))
  expect([loaded.settings, loaded.document(7)]).toEqual([model.settings, model.document(7)])
  expect(loaded.infer('The oven and the comet')).toEqual(model.infer('The oven and the comet'))
  expect(await loaded.toBytes()).toEqual(bytes)
})

test('the small file infers alike, and holds no documents', async () => {
  const small = await model.toBytes({ documents: false })
  expect([bytes, small].map((file) => Buffer.from(file).includes('secret-1'))).toEqual([
    true,
    false,
  ])
  const loaded = await loadModel(small)
  expect(loaded.infer(texts[0])).toEqual(model.infer(texts[0]))
  await expectRefusal(() => loaded.documentTopics(0), 'documents-omitted', 'documents: false')
})

test('excerpts can be left out', async () => {
  const loaded = await loadModel(await model.toBytes({ excerpts: false }))
  expect(Object.keys(loaded.document(0))).toEqual(['index', 'id', 'tokens'])
})

test('a custom tokenizer is passed again, or raw text is refused', async () => {
  const tokenizer = (text) => text.split('|')
  const custom = await fitLda(await createCorpus(['a b|c', 'c|d'], { tokenizer }), { seed: 1 })
  const without = await loadModel(await custom.toBytes())
  expect(without.infer(['a b']).known).toBe(1)
  await expectRefusal(() => without.infer('a b|c'), 'tokenizer-required', 'loadModel')
  expect((await loadModel(await custom.toBytes(), { tokenizer })).infer('a b|c').known).toBe(2)
})

test.skipIf(process.platform === 'win32')(
  'a save that fails midway leaves the old file whole',
  async () => {
    const at = folderWith({ 'new.collapsar': bytes, 'old.collapsar': 'the old file' })
    const code = `
    import { loadModel } from 'collapsar'
    process.on('SIGXFSZ', () => {})
    const model = await loadModel(process.argv[1])
    await model.save(process.argv[2]).catch((error) => console.log(error.code))`
    const node = [
      process.execPath,
      '--input-type=module',
      '-e',
      code,
      at('new.collapsar'),
      at('old.collapsar'),
    ]
    const { stdout } = await start('sh', ['-c', 'ulimit -f 4; exec "$@"', 'sh', ...node])
    expect(stdout).toBe('file-error\n')
    expect(readFileSync(at('old.collapsar'), 'utf8')).toBe('the old file')
    expect(readdirSync(at()).sort()).toEqual(['new.collapsar', 'old.collapsar'])
  },
)

describe('a bad file is named for what it is', () => {
  test('missing', () =>
    expectRefusal(loadModel(folderWith()('none')), 'file-error', 'does not exist'))

  test('foreign', () => {
    const path = folderWith({ 'a.json': '{"topics": 3}' })('a.json')
    return expectRefusal(loadModel(path), 'invalid-model-file', 'a.json is not a Collapsar file')
  })

  test('cut short anywhere', async () => {
    for (const length of [1, 8, 15, 16, 100, bytes.length >> 1, bytes.length - 1]) {
      await expectRefusal(loadModel(bytes.slice(0, length)), 'invalid-model-file', 'truncated')
    }
  })

  test('with a bit flipped anywhere', async () => {
    for (let at = 12; at < bytes.length; at += 97) {
      await expectRefusal(
        loadModel(bytes.with(at, bytes[at] ^ 1)),
        'invalid-model-file',
        /damaged|truncated/,
      )
    }
  })

  test('from a later version', () =>
    expectRefusal(loadModel(bytes.with(8, 99)), 'unsupported-version', 'Upgrade'))

  test('of another kind', async () => {
    const other = await forged((file) => Object.assign(file, { kind: 'constructor' }))
    await expectRefusal(loadModel(other, 'lda'), 'wrong-model-kind', 'constructor')
    await expectRefusal(loadModel(other), 'unsupported-version', 'does not know')
  })

  test.each([
    ['training.tokens', ({ training }) => training.tokens.fill(18)],
    ['training.assignments', ({ training }) => training.assignments.fill(3)],
    ['training.starts', ({ training }) => training.starts.reverse()],
    ['topics.alpha', ({ topics }) => topics.alpha.fill(NaN)],
  ])('with a sound checksum but an invalid %s', async (field, change) => {
    const file = await forged(({ content }) => change(content))
    await expectRefusal(loadModel(file), 'invalid-model-file', field)
  })
})
