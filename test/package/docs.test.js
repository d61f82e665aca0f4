// Runs each page's `js` examples as one program, and then each line of its `sh` examples that
// starts with `npx collapsar`, in a folder that holds test/fixtures/docs.

import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { folderWith, root } from '../support/files.js'
import { command, start } from '../support/processes.js'

const PAGES = ['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)]
  .filter((name) => name.endsWith('.md'))
  .map((name) => ({ name, text: readFileSync(join(root, name), 'utf8') }))

function blocks(text, language) {
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(
    ([, code]) => code,
  )
}

function examplesIn({ name, text }) {
  const lines = blocks(text, 'sh').join('').replaceAll('\\\n', '').split('\n')
  const commands = lines.filter((line) => line.includes('npx collapsar'))
  return { name, program: blocks(text, 'js').join('\n'), commands }
}

const withExamples = PAGES.map(examplesIn).filter(
  ({ program, commands }) => program || commands.length,
)

test.each(withExamples)('the examples in $name run', async ({ program, commands }) => {
  const at = folderWith()
  cpSync(join(root, 'test/fixtures/docs'), at(), { recursive: true })
  mkdirSync(at('node_modules'))
  symlinkSync(root, at('node_modules/collapsar'), 'junction')
  writeFileSync(at('example.mjs'), program)
  const ours = `'${process.execPath}' '${command}'`
  for (const line of [`'${process.execPath}' example.mjs`, ...commands]) {
    const { status, stderr } = await start('sh', ['-c', line.replaceAll('npx collapsar', ours)], {
      cwd: at(),
    })
    expect(status, `${line}\n${stderr}`).toBe(0)
  }
})

test('every link between pages leads to a file', () => {
  const broken = PAGES.flatMap(({ name, text }) =>
    [...text.matchAll(/\]\((?!https?:|#)([^)#]+)/g)]
      .map(([, target]) => join(dirname(name), target))
      .filter((path) => !existsSync(join(root, path))),
  )
  expect(broken).toEqual([])
})

test('docs/errors.md explains every code', () => {
  const source = readFileSync(join(root, 'lib/errors.ts'), 'utf8')
  const codes = [...source.matchAll(/^ {2}\| '([a-z-]+)'$/gm)].map(([, code]) => code)
  const { text } = PAGES.find(({ name }) => name === 'docs/errors.md')
  expect(codes).toContain('too-large')
  expect(codes.filter((code) => !text.includes(`\`${code}\``))).toEqual([])
})
