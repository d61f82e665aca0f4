// The little linear algebra that these examples need. A matrix is a list of rows.

export const tabulate = (count, valueAt) => Array.from({ length: count }, (_, at) => valueAt(at))

export const sum = (values) => values.reduce((total, value) => total + value, 0)

export function dot(left, right) {
  let total = 0
  for (let at = 0; at < left.length; at++) total += left[at] * right[at]
  return total
}

export const transpose = (matrix) => matrix[0].map((_, column) => matrix.map((row) => row[column]))

/** The dot product of each pair of these vectors, plus `ridge` on the diagonal. */
export function gram(vectors, ridge = 0) {
  return vectors.map((left, i) =>
    vectors.map((right, j) => dot(left, right) + (i === j ? ridge : 0)),
  )
}

/** Row i of the factor has i + 1 entries. */
export function cholesky(matrix) {
  const lower = []
  for (const [i, row] of matrix.entries()) {
    const entries = solveLower(lower, row.slice(0, i))
    lower.push([...entries, Math.sqrt(row[i] - dot(entries, entries))])
  }
  return lower
}

export function solveLower(lower, vector) {
  const solution = []
  for (const [i, row] of lower.entries()) solution.push((vector[i] - dot(solution, row)) / row[i])
  return solution
}

export function solveUpper(lower, vector) {
  const solution = [...vector]
  for (let i = lower.length - 1; i >= 0; i--) {
    solution[i] /= lower[i][i]
    for (let j = 0; j < i; j++) solution[j] -= lower[i][j] * solution[i]
  }
  return solution
}

/** A normal draw from the factor of its precision, and that precision times its mean. */
export function drawFromPrecision(lower, shift, random) {
  return solveUpper(
    lower,
    solveLower(lower, shift).map((mean) => random.normal(mean)),
  )
}
