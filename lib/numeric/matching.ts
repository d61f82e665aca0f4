/**
 * Pairs each row with a column of its own so that the costs add up to the least, by shortest
 * augmenting paths (Jonker and Volgenant 1987). It needs as many columns as rows, or more, and
 * yields after each row.
 */
export function* cheapestMatching(costs: ArrayLike<number>[]): Generator<void, number[], void> {
  const width = costs[0].length
  const prices = new Float64Array(width)
  const rowOf = new Int32Array(width).fill(-1)
  const columnOf = new Array<number>(costs.length).fill(-1)
  for (let first = 0; first < costs.length; first++) {
    const distances = prices.map((price, column) => costs[first][column] - price)
    const via = new Int32Array(width).fill(first)
    const isReached = new Uint8Array(width)
    let nearest: number
    while (true) {
      nearest = isReached.indexOf(0)
      for (let column = nearest; column < width; column++) {
        if (!isReached[column] && distances[column] < distances[nearest]) nearest = column
      }
      isReached[nearest] = 1
      const row = rowOf[nearest]
      if (row < 0) break
      const offset = distances[nearest] - (costs[row][nearest] - prices[nearest])
      for (let column = 0; column < width; column++) {
        const distance = offset + costs[row][column] - prices[column]
        if (isReached[column] || distance >= distances[column]) continue
        distances[column] = distance
        via[column] = row
      }
    }
    for (let column = 0; column < width; column++) {
      if (isReached[column]) prices[column] += distances[column] - distances[nearest]
    }
    for (let column = nearest; column >= 0; ) {
      const row = via[column]
      const freed = columnOf[row]
      rowOf[column] = row
      columnOf[row] = column
      column = freed
    }
    yield
  }
  return columnOf
}
