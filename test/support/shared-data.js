// Data that is not ours to commit. It lies in ../shared, or wherever COLLAPSAR_DATA points.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const folder =
  process.env.COLLAPSAR_DATA ?? fileURLToPath(new URL('../../../shared', import.meta.url))

/** The path of a file there. Without it the test skips, or fails under COLLAPSAR_REQUIRE_DATA=1. */
export function sharedFile(testContext, name) {
  const path = join(folder, name)
  if (existsSync(path)) return path
  if (process.env.COLLAPSAR_REQUIRE_DATA === '1') throw new Error(`${path} is required but missing`)
  console.warn(`Skipping "${testContext.task.name}": it needs ${path}.`)
  return testContext.skip(`needs ${path}`)
}
