// A comparison of numbers of topics on stdout.

import type { TopicComparison } from '../index.js'
import { comparisonLines } from '../topics/comparison/lines.js'
import { printJson, printLine } from './output.js'

export async function printComparison(
  model: TopicComparison,
  { json }: { json?: boolean },
): Promise<void> {
  if (json) return printJson({ ...model })
  for (const line of comparisonLines(model)) await printLine(line)
}
