// Real ranks under mpirun, against one process.

import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { createCorpus, fitLda, loadModel, readCorpus } from 'collapsar'
import { expect, test } from 'vitest'
import { THEMES, themedTexts } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith, root } from '../support/files.js'
import { buildMpiAddon, mpirun } from '../support/mpi.js'
import { collapsar, command, succeed } from '../support/processes.js'

const PROGRAM = join(root, 'test/support/rank-program.js')
// Starting a worker is much of a short run's cost, so only the runs on two ranks do.
const INLINE = { COLLAPSAR_EXECUTION: 'inline' }

// Rare words, forms of one stem, an empty document, and one longer than any histogram's bins.
const texts = themedTexts(60)
  .map(
    (text, at) =>
      `${text} ${at < 25 ? 'rockets' : 'ovens'} rare${'abcdefghijklmnopqrstuvw'[at % 23]} only${'x'.repeat(at)}`,
  )
  .with(41, '')
  .with(50, `${THEMES[0].join(' ')} `.repeat(700))
const lines = texts.map((text, at) => `${JSON.stringify({ text, label: `site ${at % 4}` })}\n`)
const FILES = {
  'whole.jsonl': lines.join(''),
  'parts/a.jsonl': lines.slice(0, 30).join(''),
  'parts/b.jsonl': lines.slice(30, 45).join(''),
  'parts/c.jsonl': lines.slice(45).join(''),
  'broken.jsonl': `${lines[0]}{"text": \n`,
}

test('1, 2 and 3 ranks give the bits of one process, resume each other and fail together', async (context) => {
  await buildMpiAddon(context)
  const at = folderWith(FILES)
  const foundBy = (ranks, rank) =>
    JSON.parse(readFileSync(at(`ranks-${ranks}-${rank}.json`), 'utf8'))
  await succeed(process.execPath, [PROGRAM, 'alone'], { cwd: at(), env: INLINE })
  const alone = foundBy(0, 0)
  expect(alone.fits.dense.warnings[0].message).toContain('index 41')

  for (const ranks of [1, 2, 3]) {
    const { status, stderr } = await mpirun(ranks, [PROGRAM], {
      cwd: at(),
      env: ranks === 2 ? {} : INLINE,
    })
    expect(status, stderr).toBe(0)
    const all = Array.from({ length: ranks }, (_, rank) => foundBy(ranks, rank))
    expect(all.reduce((sum, { ownDocuments }) => sum + ownDocuments, 0)).toBe(texts.length)
    expect(all.flatMap(({ mixtures }) => mixtures)).toEqual(alone.mixtures)
    const from = ranks === 1 ? '' : `Rank ${ranks - 1}: `
    for (const [rank, { fits, resumed, byFile, unseeded, refusals }] of all.entries()) {
      expect(fits).toEqual(alone.fits)
      expect(Object.keys(resumed)).toHaveLength(3)
      expect(alone.fits).toMatchObject(resumed)
      expect(byFile).toEqual(alone.fits.dense)
      expect(unseeded).toEqual(all[0].unseeded)
      expect(refusals).toEqual({
        document: expect.stringMatching(`^invalid-document: ${from}Document 1`),
        file: expect.stringMatching(`^malformed-input: ${from}.*broken.jsonl.*line 2`),
        options: expect.stringMatching(ranks === 1 ? 'no error' : 'not those of rank 0'),
        method: expect.stringMatching(/^invalid-option: .*with "mpi"/),
        family: expect.stringContaining('Only fitLda and fitHdp'),
        abort: expect.stringMatching(
          rank < ranks - 1 ? `^rank-failed: ${from}.*timeout` : 'timeout',
        ),
      })
    }
  }
})

test('a rank that dies ends the job, and the command resumes on other ranks', async (context) => {
  await buildMpiAddon(context)
  // Rank 1 dies in the middle of the fit, while rank 0 waits for its counts.
  const killer = `
    import { existsSync } from 'node:fs'
    import { MpiRanks } from '${pathToFileURL(join(root, 'dist/mpi/ranks.js'))}'
    process.env.COLLAPSAR_EXECUTION = process.env.OMPI_COMM_WORLD_RANK === '1' ? 'inline' : 'worker'
    const { sum } = MpiRanks.prototype
    let calls = 0
    MpiRanks.prototype.sum = function (numbers) {
      if (this.rank === 0 || ++calls < 15) return sum.call(this, numbers)
      while (!existsSync('fit')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5)
      process.kill(process.pid, 'SIGKILL')
    }`
  const at = folderWith({ ...FILES, 'killer.mjs': killer })
  const options = { topics: 3, seed: 1, warmup: 20, draws: 5 }
  const flags = Object.entries(options).flatMap(([name, value]) => [`--${name}`, value])
  const args = [
    command,
    'topics',
    'whole.jsonl',
    '--mpi',
    '--checkpoint',
    'fit',
    '--out',
    'model',
    ...flags,
  ]
  const dying = ['--import', './killer.mjs', ...args, '--checkpoint-every-seconds', 0]
  const killed = await mpirun(2, dying, { cwd: at() })
  expect(killed.stdout + killed.stderr).toContain('signal 9')
  expect([killed.status > 0, existsSync(at('fit')), existsSync(at('model'))]).toEqual([
    true,
    true,
    false,
  ])

  // With no seed of its own, it can reach the same topics only by resuming.
  const unseeded = args.filter((_, place) => ![args[place], args[place - 1]].includes('--seed'))
  const { status, stdout, stderr } = await mpirun(3, [...unseeded, '--json'], {
    cwd: at(),
    env: INLINE,
  })
  expect([status, stderr.match(/warning/g).length]).toEqual([0, 1])
  const expected = await fitLda(await readCorpus(at('whole.jsonl')), options)
  expect(JSON.parse(stdout).trace).toEqual(expected.trace)
  expect((await loadModel(at('model'))).topicWords(2)).toEqual(expected.topicWords(2))
})

test('--mpi without the addon says how to build it', async () => {
  const at = folderWith(FILES)
  const env = { COLLAPSAR_MPI_ADDON: at('absent.node') }
  const { status, stderr } = await collapsar(['topics', 'whole.jsonl', '--mpi'], { cwd: at(), env })
  expect(status).toBe(2)
  expect(stderr).toMatch(/is not built.*npm run build:mpi.*mpi-unavailable/)
})

test('phrases are refused before MPI starts', () =>
  expectRefusal(createCorpus(texts, { mpi: true, phrases: true }), 'invalid-option', '"phrases"'))
