// Writes the API's snapshot and its reference from the built types. With --check it writes nothing,
// and fails where they are out of date.

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor'
import { referenceFor } from './api-reference.mjs'
import { root } from './commands.mjs'

const entry = join(root, 'dist/index.d.ts')
const compilerOptions = {
  module: 'nodenext',
  lib: ['es2024'],
  types: ['node'],
  strict: true,
  skipLibCheck: true,
}

function snapshot() {
  const folder = mkdtempSync(join(tmpdir(), 'collapsar-'))
  const silent = { default: { logLevel: 'none' } }
  const configObject = {
    projectFolder: root,
    mainEntryPointFilePath: entry,
    newlineKind: 'lf',
    compiler: { overrideTsconfig: { compilerOptions } },
    apiReport: {
      enabled: true,
      reportFileName: 'collapsar',
      reportFolder: folder,
      reportTempFolder: folder,
      includeForgottenExports: true,
    },
    messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
  }
  const config = ExtractorConfig.prepare({
    configObject,
    packageJsonFullPath: join(root, 'package.json'),
  })
  Extractor.invoke(config, {
    localBuild: true,
    messageCallback: (message) => Object.assign(message, { handled: true }),
  })
  const report = readFileSync(join(folder, 'collapsar.api.md'), 'utf8')
  rmSync(folder, { recursive: true })
  // Its notes on what is documented would make a change of wording look like a change of the API.
  return report.replace(/^ *\/\/ (@public|\(undocumented\)).*\n/gm, '')
}

const { text, faults } = referenceFor(entry, compilerOptions, root)
const files = { 'test/fixtures/api.md': snapshot(), 'docs/api.md': text }
for (const [name, content] of Object.entries(files)) {
  if (!process.argv.includes('--check')) writeFileSync(join(root, name), content)
  else if (readFileSync(join(root, name), 'utf8') !== content)
    faults.push(
      `${name} is out of date. Run \`npm run api\`, and check that its diff breaks no program.`,
    )
}
if (/valibot|Steps</.test(files['test/fixtures/api.md']))
  faults.push('An internal type is part of the API.')
for (const fault of faults) console.error(fault)
process.exitCode = faults.length > 0 ? 1 : 0
