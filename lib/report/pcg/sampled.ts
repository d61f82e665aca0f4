// How the reports on the toolkit's models end.

import { chainsSection, parametersSection, type Sampled, traceCharts } from '../chains.js'
import type { Report } from '../page.js'

export function withChains(model: Sampled, report: Report): Report {
  // A discrete parameter that is certain has no trace to show, and no diagnostics.
  const moving: Sampled = {
    summary: () => {
      const rows = model.summary()
      const judged = rows.filter(({ rhat, q025, q975 }) => !Number.isNaN(rhat) || q025 < q975)
      return judged.length > 0 ? judged : rows
    },
    draws: (name) => model.draws(name),
  }
  const traces = traceCharts(moving)
  return {
    ...report,
    charts: { ...report.charts, ...traces },
    body: [report.body, chainsSection(moving, traces), parametersSection(model)],
  }
}
