// Bags of vectors with known topics, and files of them.

import { range } from './matrices.js'
import { seededUniform } from './statistics.js'

export function centreOf(cluster) {
  return range(4).map((axis) => 100 + 10 * ((cluster >> axis) & 1))
}

/** Document d is of theme d mod 3, which has clusters 2d and 2d + 1 unless `clustersOf` says otherwise. */
export function themedBags({
  count = 45,
  length = 20,
  seed = 1,
  clustersOf = (theme) => [2 * theme, 2 * theme + 1],
} = {}) {
  const uniform = seededUniform(seed)
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform())
  return range(count).map((at) => {
    const clusters = clustersOf(at % 3)
    const vectors = range(length).map((vector) =>
      centreOf(clusters[vector % clusters.length]).map((value) => value + normal()),
    )
    return { id: `d${at}`, label: `theme ${at % 3}`, vectors }
  })
}

export function npyFile(data, { descr, shape, order = 'False', version = 1 }) {
  const header =
    `{'descr': '${descr}', 'fortran_order': ${order}, 'shape': (${shape.join(', ')},), }`
      .padEnd(117)
      .concat('\n')
  const length = Buffer.alloc(version === 1 ? 2 : 4)
  length.writeUInt16LE(header.length)
  return Buffer.concat([
    Buffer.from('\x93NUMPY', 'latin1'),
    Buffer.of(version, 0),
    length,
    Buffer.from(header),
    Buffer.from(data.buffer, data.byteOffset, data.byteLength),
  ])
}
