#!/usr/bin/env node
// The `collapsar` command. Results go to stdout; progress, warnings and errors go to stderr.

import { Command, CommanderError } from 'commander'
import { CollapsarError, printable, systemCode } from '../errors.js'
import { addRefineCommand } from './advice.js'
import { addCountsCommand } from './counts.js'
import { Interrupted } from './fitting.js'
import { addInferCommand } from './infer.js'
import { addInfoCommand, version } from './info.js'
import { addMixedCommand } from './mixed.js'
import { leavesOutputToRankZero } from './ranks.js'
import { addReportCommand } from './report.js'
import { addSelectCommand } from './select.js'
import { addSequencesCommand } from './sequences.js'
import { addSparseCommand } from './sparse.js'
import { addSupervisedCommand } from './supervised.js'
import { addTopicsCommand } from './topics.js'
import { addVectorsCommand } from './vectors.js'

const BAD_INPUT = 2

const program = new Command('collapsar')
  .description('Bayesian models on collapsed and partially collapsed samplers.')
  .version(version)
  .showHelpAfterError('Add --help to see the options.')
  .exitOverride()

addTopicsCommand(program)
addSupervisedCommand(program)
addSparseCommand(program)
addVectorsCommand(program)
addRefineCommand(program)
addInferCommand(program)
addReportCommand(program)
addCountsCommand(program)
addMixedCommand(program)
addSelectCommand(program)
addSequencesCommand(program)
addInfoCommand(program)

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error) => {
  if (systemCode(error) !== 'EPIPE') throw error
  process.exit(0)
})

try {
  await program.parseAsync()
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : BAD_INPUT
  } else if (error instanceof Interrupted) {
    if (!leavesOutputToRankZero()) console.error(printable(error.message))
    process.exitCode = error.exitCode
  } else if (error instanceof CollapsarError) {
    if (!leavesOutputToRankZero())
      console.error(`error: ${printable(error.message)} (${error.code})`)
    process.exitCode = error.code.endsWith('-failed') ? 1 : BAD_INPUT
  } else {
    throw error
  }
}
