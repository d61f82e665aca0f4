/** The promise's value, or undefined if it fails or has none by the deadline. */
function before<Value>(deadline: number, promise: Promise<Value>): Promise<Value | undefined> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(undefined), Math.max(0, deadline - performance.now()))
    promise.then(resolve, () => resolve(undefined)).finally(() => clearTimeout(timer))
  })
}

/**
 * The first items of a stream, until `isEnough` says so, and the whole stream from its start. With
 * `patienceMs`, it makes do with what has come that long after the first item with any content,
 * or before an error.
 */
export async function lookAhead<Item extends { length: number }>(
  items: AsyncIterable<Item>,
  isEnough: (head: Item[]) => boolean,
  patienceMs?: number,
): Promise<{ head: Item[]; isWhole: boolean; all: AsyncIterable<Item> }> {
  const iterator = items[Symbol.asyncIterator]()
  const head: Item[] = []
  let isWhole = false
  let deadline: number | undefined
  let overdue: Promise<IteratorResult<Item>> | undefined
  while (!isWhole && !overdue && !isEnough(head)) {
    const coming = iterator.next()
    const next = await (deadline ? before(deadline, coming) : coming)
    if (!next) overdue = coming
    else if (next.done) isWhole = true
    else head.push(next.value)
    if (patienceMs && head.at(-1)?.length) deadline ??= performance.now() + patienceMs
  }
  const waiting = [...head].reverse()
  const replay: AsyncIterator<Item> = {
    async next() {
      if (waiting.length > 0) return { value: waiting.pop() as Item }
      const coming = overdue ?? iterator.next()
      overdue = undefined
      return coming
    },
    // A generator cannot return while a read is under way, and that read may never end.
    return: async () =>
      (overdue ? undefined : await iterator.return?.()) ?? { done: true, value: undefined },
  }
  return { head, isWhole, all: { [Symbol.asyncIterator]: () => replay } }
}

/** For `lookAhead`: whether chunks of bytes, text or rows add up to `length`. */
export function reaches(length: number): (head: { length: number }[]) => boolean {
  let counted = 0
  let total = 0
  return (head) => {
    while (counted < head.length) total += head[counted++].length
    return total >= length
  }
}
