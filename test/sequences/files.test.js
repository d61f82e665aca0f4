// Reading sequences, the command and the reports.

import { readFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { fitAutomaton, fitSequenceMemoizer, readSequences, renderReport } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { lines } from '../support/hostile-log.js'
import { collapsar } from '../support/processes.js'

async function read(name, content, options) {
  const sequences = await readSequences(folderWith({ [name]: content })(name), options)
  return {
    found: sequences.map(({ id, symbols }) => [id, ...symbols]),
    codes: sequences.warnings.map(({ code }) => code),
  }
}

describe('readSequences', () => {
  test.each([
    [
      'a.txt',
      '\ufeffa  b\r\n\r\nc\r\n\r\n',
      {},
      [[1, 'a', 'b'], [2], [3, 'c']],
      ['empty-sequences'],
    ],
    ['a.txt.gz', gzipSync('log in, pay\n'), { delimiter: ',' }, [[1, 'log in', 'pay']], []],
    [
      'a.txt',
      'ab\nc',
      { format: 'characters' },
      [
        [1, 'a', 'b'],
        [2, 'c'],
      ],
      [],
    ],
    [
      'a.txt',
      'ab\nc',
      {},
      [
        [1, 'ab'],
        [2, 'c'],
      ],
      ['single-symbols'],
    ],
    ['1.train', '2 3\n2 0 2\n0\n', {}, [[2, '0', '2'], [3]], []],
    ['a.csv', 'id,event\nx,a\nx,none\n', {}, [['x', 'a', 'none']], ['no-time-column']],
    [
      'a.csv',
      'who;at;page\n07;2024-01-02 10:00;c\n7;2024-01-01 09:00;z\n07;2024-01-02 09:00;a\n07;2024-01-02 09:00;b\n',
      { id: 'who', time: 'at' },
      [
        ['07', 'a', 'b', 'c'],
        ['7', 'z'],
      ],
      [],
    ],
  ])('reads %s (%#)', async (name, content, options, found, codes) => {
    expect(await read(name, content, options)).toEqual({ found, codes })
  })

  test('reads bytes as they are', async () => {
    expect([
      ...(await readSequences(Uint8Array.of(0, 255, 10), { format: 'bytes' }))[0].symbols,
    ]).toEqual([0, 255, 10])
  })

  test.each([
    ['a.txt', '\n', 'malformed-input', 'no sequences'],
    [
      'a.txt',
      '3 3\n2 0 2\n0\n',
      'malformed-input',
      'line 1: it promises 3 sequences, but 2 follow',
    ],
    ['a.txt', '1 3\n2 0 3\n', 'malformed-input', 'line 2: the symbol "3"'],
    ['a.txt', '["a","b"]\n["c"]\n', 'ambiguous-input', 'looks like jsonl'],
    ['a.csv', 'who,time,event\nx,1,a\n', 'ambiguous-input', 'set the option "id"'],
    ['a.csv', 'id,time,event\nx,1,a\nx,soon,b\n', 'invalid-data', 'line 3'],
    [
      'a.csv',
      'id,time,event\nx,1,a\nx,2,\n',
      'invalid-data',
      'column "event" has a missing value in row 2',
    ],
  ])('refuses %s with %j', (name, content, code, message) =>
    expectRefusal(read(name, content), code, message),
  )
})

describe('collapsar sequences', () => {
  test('lists the most surprising, saves, and scores another file', async () => {
    const at = folderWith({
      'log.txt': lines.join('\n'),
      'new.txt': 'login view logout\npay login\n',
    })
    const fitted = await collapsar([
      'sequences',
      at('log.txt'),
      '--surprising',
      1,
      '--seed',
      1,
      '--out',
      at('m'),
    ])
    expect(fitted.stdout).toMatch(/^61 .* login \[<img.*\\u001b\[2J\] pay$/m)
    const scored = await collapsar(['sequences', at('new.txt'), '--load', at('m'), '--json'])
    expect(JSON.parse(scored.stdout).surprising.map(({ id }) => id)).toEqual([2, 1])
  })

  test("takes an automaton's flag as asking for one, and refuses the other model's", async () => {
    const at = folderWith({ 'log.txt': lines.join('\n') })
    await collapsar(['sequences', at('log.txt'), '--method', 'state-merging', '--dot', at('a.dot')])
    expect(readFileSync(at('a.dot'), 'utf8')).toContain('0 -> 1 [label="login 100%"]')
    const mixed = await collapsar(['sequences', at('log.txt'), '--states', 3, '--max-depth', 2])
    expect(mixed).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('no option "maxDepth"'),
    })
  })
})

test.each([fitSequenceMemoizer, fitAutomaton])(
  'the report from %o marks the surprise, as text',
  async (fitModel) => {
    const model = await fitModel(
      lines.map((line) => line.split(' ')),
      { warmup: 50, thin: 1, seed: 1 },
    )
    expect(await renderReport(model)).toMatch(/class="(rare|notable)"[^>]*>&lt;img\/src=x/)
  },
)
