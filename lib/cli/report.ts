// `collapsar report`, and the files that a command writes about a model.

import { mkdir } from 'node:fs/promises'
import { join } from 'node:path'
import { type Command, Option } from 'commander'
import { fileError } from '../errors.js'
import {
  exportDocumentTopics,
  exportLdavis,
  exportTopicWords,
  loadModel,
  type Model,
  renderCharts,
  renderReport,
  type TopicModel,
} from '../index.js'
import { writeWholeFile } from '../store/writing.js'
import { checkDestinations } from './destinations.js'
import { printLine, printWarnings } from './output.js'

export interface ReportFlags {
  report?: string
  title?: string
  charts?: string
  documentTopics?: string
  topicWords?: string
  ldavis?: string
}

export function addChartFlags(command: Command): Command {
  return command
    .option('--title <text>', "the report's heading")
    .option('--charts <folder>', 'write each chart there as an SVG file')
}

export function addTopicExportFlags(command: Command): Command {
  return command
    .option('--document-topics <file>', "write each document's topics, as .csv or .json")
    .option('--topic-words <file>', "write each topic's top 100 words, as .csv or .json")
    .option('--ldavis <file>', 'write the JSON that LDAvis reads')
}

/** The files that these flags name, by flag. */
export function reportFiles({ report, documentTopics, topicWords, ldavis }: ReportFlags) {
  return {
    '--report': report,
    '--document-topics': documentTopics,
    '--topic-words': topicWords,
    '--ldavis': ldavis,
  }
}

async function writeCharts(model: Model, folder: string): Promise<void> {
  await mkdir(folder, { recursive: true }).catch((error) => {
    throw fileError('make the folder', folder, error)
  })
  const taken = new Set<string>()
  for (const [name, svg] of Object.entries(await renderCharts(model))) {
    // A chart's name may hold a column's, and so any character.
    const stem = name
      .match(/[\p{L}\p{N}]+/gu)
      ?.join('-')
      .slice(0, 60)
    let file = `${stem}.svg`
    for (let copy = 2; taken.has(file.toLowerCase()); copy++) file = `${stem}-${copy}.svg`
    taken.add(file.toLowerCase())
    await writeWholeFile(join(folder, file), [svg])
  }
}

export async function writeReports(model: Model, flags: ReportFlags): Promise<void> {
  const { report, title, charts, documentTopics, topicWords, ldavis } = flags
  if (report !== undefined) await writeWholeFile(report, [await renderReport(model, { title })])
  if (charts !== undefined) await writeCharts(model, charts)
  // Each of these refuses any other kind of model.
  const topics = model as TopicModel
  if (topicWords !== undefined) await exportTopicWords(topics, { path: topicWords })
  if (ldavis !== undefined) await exportLdavis(topics, { path: ldavis })
  if (documentTopics !== undefined) await exportDocumentTopics(topics, { path: documentTopics })
}

async function runReport(file: string, { out, ...flags }: ReportFlags & { out?: string }) {
  const files = { ...reportFiles(flags), '--out': out }
  await checkDestinations(files, [file])
  const model = await loadModel(file)
  printWarnings(model.warnings)
  const writesFiles = [...Object.values(files), flags.charts].some((path) => path !== undefined)
  if (writesFiles) await writeReports(model, { ...flags, report: out ?? flags.report })
  else await printLine(await renderReport(model, { title: flags.title }))
}

export function addReportCommand(program: Command): void {
  const command = program
    .command('report')
    .description('write a report, charts or tables from a saved model')
    .argument('<model>', 'a file saved with --out')
    .option('--out <file>', 'write the HTML report (default: standard output)')
    .addOption(new Option('--report <file>').conflicts('out').hideHelp())
  addTopicExportFlags(addChartFlags(command)).action(runReport)
}
