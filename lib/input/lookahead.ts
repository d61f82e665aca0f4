/** The first items of a stream, until `isEnough` says so, and the whole stream from its start. */
export async function lookAhead<Item>(
  items: AsyncIterable<Item>,
  isEnough: (head: Item[]) => boolean,
): Promise<{ head: Item[]; isWhole: boolean; all: AsyncIterable<Item> }> {
  const iterator = items[Symbol.asyncIterator]()
  const head: Item[] = []
  let isWhole = false
  while (!isWhole && !isEnough(head)) {
    const next = await iterator.next()
    if (next.done) isWhole = true
    else head.push(next.value)
  }
  const waiting = [...head].reverse()
  const replay: AsyncIterator<Item> = {
    next: async () => (waiting.length > 0 ? { value: waiting.pop() as Item } : iterator.next()),
    return: async () => (await iterator.return?.()) ?? { done: true, value: undefined },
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
