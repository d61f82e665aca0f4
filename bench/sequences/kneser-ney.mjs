// Interpolated modified Kneser–Ney smoothing (Chen and Goodman 1999), over bytes.

/** For each order from 1, the count of each gram: plain at the top, and of distinct left extensions below. */
function countsOf(text, order) {
  const levels = Array.from({ length: order }, () => new Map())
  const bump = (level, gram) => level.set(gram, (level.get(gram) ?? 0) + 1)
  for (let end = order; end <= text.length; end++)
    bump(levels[order - 1], text.slice(end - order, end))
  for (let length = order - 1; length > 0; length--) {
    for (const gram of levels[length].keys()) bump(levels[length - 1], gram.slice(1))
  }
  return levels
}

function smoothed(counts) {
  const withCount = [0, 0, 0, 0, 0]
  for (const count of counts.values()) if (count <= 4) withCount[count]++
  const ratio = withCount[1] / (withCount[1] + 2 * withCount[2])
  const discounts = [1, 2, 3].map((count) => {
    const estimate = count - ((count + 1) * ratio * withCount[count + 1]) / withCount[count]
    // The lowest order has too few rare grams for the estimate.
    return estimate > 0 && estimate < count ? estimate : 0.75
  })
  const discountOf = (count) => (count === 0 ? 0 : discounts[Math.min(count, 3) - 1])
  const contexts = new Map()
  for (const [gram, count] of counts) {
    const { total = 0, spare = 0 } = contexts.get(gram.slice(0, -1)) ?? {}
    contexts.set(gram.slice(0, -1), { total: total + count, spare: spare + discountOf(count) })
  }
  return (gram, lower) => {
    const context = contexts.get(gram.slice(0, -1))
    const count = counts.get(gram) ?? 0
    return context ? (count - discountOf(count) + context.spare * lower) / context.total : lower
  }
}

/** The mean surprise of `heldOut`, in bits a byte. */
export function kneserNeyLoss(training, heldOut, order) {
  const levels = countsOf(training.toString('latin1'), order).map(smoothed)
  const text = heldOut.toString('latin1')
  let bits = 0
  for (let end = 1; end <= text.length; end++) {
    let probability = 1 / 256
    for (let length = 1; length <= Math.min(order, end); length++)
      probability = levels[length - 1](text.slice(end - length, end), probability)
    bits -= Math.log2(probability)
  }
  return bits / text.length
}
