// Plain dense algebra on arrays of rows, apart from the library's own.

export const range = (count) => Array.from({ length: count }, (_, at) => at)
export const inner = (a, b) => a.reduce((total, value, at) => total + value * b[at], 0)
export const transpose = (rows) => (rows[0] ?? []).map((_, at) => rows.map((row) => row[at]))
export const apply = (rows, vector) => rows.map((row) => inner(row, vector))
export const gramOf = (columns) => columns.map((column) => apply(columns, column))

export function cholesky(matrix) {
  const lower = matrix.map((row) => row.map(() => 0))
  for (const i of lower.keys()) {
    for (let j = 0; j <= i; j++) {
      const rest = matrix[i][j] - inner(lower[i], lower[j])
      lower[i][j] = i === j ? Math.sqrt(rest) : rest / lower[j][j]
    }
  }
  return lower
}

/** By Gauss–Jordan elimination, for a positive definite matrix. */
export function invert(matrix) {
  const size = matrix.length
  const rows = matrix.map((row, i) => [...row, ...range(size).map((j) => Number(i === j))])
  let logDeterminant = 0
  for (const i of range(size)) {
    const pivot = rows[i][i]
    logDeterminant += Math.log(pivot)
    rows[i] = rows[i].map((value) => value / pivot)
    for (const other of range(size).filter((j) => j !== i)) {
      rows[other] = rows[other].map((value, at, row) => value - row[i] * rows[i][at])
    }
  }
  return { inverse: rows.map((row) => row.slice(size)), logDeterminant }
}

/** The members of the subset of `count` things that has these bits. */
export const subsetOf = (bits, count) => range(count).filter((at) => bits & (1 << at))

export function probabilitiesOf(logWeights) {
  const largest = Math.max(...logWeights)
  const weights = logWeights.map((logWeight) => Math.exp(logWeight - largest))
  const total = weights.reduce((sum, weight) => sum + weight)
  return weights.map((weight) => weight / total)
}
