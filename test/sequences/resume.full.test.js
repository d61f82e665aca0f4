import { fitAutomaton, fitSequenceMemoizer } from 'collapsar'
import { expect, test } from 'vitest'
import { folderWith } from '../support/files.js'
import { drawSequences, randomMachine } from '../support/machines.js'

const sequences = drawSequences(
  randomMachine({ kind: 'pfa', states: 4, symbols: 4, seed: 3 }),
  60,
  1,
)
const brief = { beta: 0.1, chains: 2, draws: 2, thin: 2 }

test.each([
  ['the memoizer', (options) => fitSequenceMemoizer(sequences, { warmup: 300, ...options })],
  ...['sparse-graph', 'cvb0', 'gcvb0'].map((method) => [
    method,
    (options) =>
      fitAutomaton(sequences, {
        ...brief,
        method,
        states: [3, 5],
        warmup: 400,
        iterations: 150,
        threads: 1,
        ...options,
      }),
  ]),
])('%s resumes from a checkpoint to the answer of an unbroken run', async (_, fitted) => {
  const path = folderWith()('fit.checkpoint')
  const controller = new AbortController()
  const onProgress = ({ phase }) =>
    ['warmup', 'iterations'].includes(phase) && controller.abort('stop')
  await expect(
    fitted({ seed: 4, checkpoint: { path }, signal: controller.signal, onProgress }),
  ).rejects.toBe('stop')
  const unbroken = await (await fitted({ seed: 4 })).toBytes()
  for (const _attempt of ['resumed', 'finished']) {
    expect(
      Buffer.from(unbroken).equals(await (await fitted({ checkpoint: { path } })).toBytes()),
    ).toBe(true)
  }
})
