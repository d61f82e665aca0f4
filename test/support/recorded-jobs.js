// Real calls of the kernels, caught on their way from a fit, for tests to spoil.

import { twins } from '../../dist/kernels/contract.js'

/** A copy of a job, with each typed array replaced by what `replace` returns. */
export function withArrays(job, replace, path = '') {
  if (ArrayBuffer.isView(job)) return replace(job, path)
  if (typeof job !== 'object' || job === null) return job
  const fields = Object.entries(job)
  return Object.fromEntries(
    fields.map(([name, field]) => [name, withArrays(field, replace, `${path}.${name}`)]),
  )
}

/** For each kernel that `work` calls on the TypeScript backend, its first call: `[job, from, to]`. */
export async function recordJobs(work) {
  const originals = { ...twins }
  const calls = new Map()
  for (const [name, kernel] of Object.entries(originals)) {
    twins[name] = (job, from, to) => {
      if (!calls.has(name)) calls.set(name, [withArrays(job, (array) => array.slice()), from, to])
      return kernel(job, from, to)
    }
  }
  const { env } = process
  process.env = { ...env, COLLAPSAR_EXECUTION: 'inline', COLLAPSAR_BACKEND: 'typescript' }
  try {
    await work()
  } finally {
    Object.assign(twins, originals)
    process.env = env
  }
  return calls
}
