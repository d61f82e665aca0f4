// A sampler's state on several ranks. Each has its own part of the arrays with an item for each
// token, and all have the rest alike. Rank 0's checkpoint holds the whole, so any number of ranks
// can resume it, or one process.

import { type ArrayType, allocate, type NumberArray } from '../data/memory.js'
import { broadcast, gather, type Ranks } from '../mpi/ranks.js'
import { sum } from '../numeric/vectors.js'
import { isRecord } from '../options.js'

const TOKEN_FIELDS = ['assignments', 'seats']

function mapTokenFields(
  state: object,
  change: (array: NumberArray, name: string) => unknown,
): object {
  const entries = Object.entries(state).map(([name, value]) => [
    name,
    TOKEN_FIELDS.includes(name) && ArrayBuffer.isView(value)
      ? change(value as NumberArray, name)
      : value,
  ])
  return Object.fromEntries(entries)
}

/** The whole state on rank 0, and nothing on the others. Every rank calls it. */
export function gatherState(ranks: Ranks, state: object): object | undefined {
  const whole = mapTokenFields(state, (own) => {
    const parts = gather(ranks, own)
    const joined = allocate(own.constructor as ArrayType, sum(parts.map(({ length }) => length)))
    let at = 0
    for (const part of parts) {
      joined.set(part, at)
      at += part.length
    }
    return joined
  })
  return ranks.rank === 0 ? whole : undefined
}

/** This rank's part of rank 0's saved state, which is unchecked. Every rank calls it. */
export function scatterState(ranks: Ranks, saved: unknown, ownTokens: number): unknown {
  const sizes = ranks.share(ownTokens)
  const common = broadcast(
    ranks,
    isRecord(saved) ? mapTokenFields(saved, (whole) => whole.slice(0, 0)) : saved,
  )
  if (!isRecord(common)) return common
  return mapTokenFields(common, (_, name) => {
    const whole = isRecord(saved) ? (saved[name] as NumberArray) : undefined
    let end = 0
    const parts = sizes.map((size, rank) => {
      end += size
      // Whatever is left over goes to the last rank, for its check to find.
      return whole?.subarray(end - size, rank + 1 < ranks.count ? end : undefined)
    })
    return ranks.exchange(parts)[0]?.slice()
  })
}

/** Called with each sweep's state on every rank. Gives the whole when rank 0's clock says so. */
export function gatherEvery(ranks: Ranks, seconds: number): (state: object) => object | undefined {
  let last = performance.now()
  return (state) => {
    if (!broadcast<boolean>(ranks, performance.now() - last >= 1000 * seconds)) return undefined
    last = performance.now()
    return gatherState(ranks, state)
  }
}
