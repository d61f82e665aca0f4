// Rows of Arrow IPC and Parquet files.

import { tidyName } from '../data/names.js'
import { CollapsarError, messageOf } from '../errors.js'
import { requireUnpackable } from './bytes.js'
import type { Input } from './input.js'
import type { Row } from './rows.js'

const ROWS_PER_BATCH = 1024

// pandas stores an unnamed index under this name.
const PANDAS_INDEX = '__index_level_0__'

/** A 64-bit integer as a number, or as digits if a number would round it. */
function plain(cell: unknown): unknown {
  if (typeof cell === 'bigint') return Number.isSafeInteger(Number(cell)) ? Number(cell) : `${cell}`
  if (cell instanceof Uint8Array) return Buffer.from(cell).toString()
  return Array.isArray(cell) ? cell.map(plain) : cell
}

function rowMaker(given: string[]): (cells: unknown[]) => Row {
  const kept = [...given.keys()].filter((at) => given[at] !== PANDAS_INDEX)
  const names = kept.map((at) => tidyName(given[at]))
  let line = 0
  return (cells) => ({ names, cells: kept.map((at) => plain(cells[at])), line: ++line })
}

function unreadable(input: Input, format: string, error: unknown): CollapsarError {
  if (error instanceof CollapsarError) return error
  return input.malformed(undefined, `it is not a sound ${format} file (${messageOf(error)})`)
}

export async function* arrowRows(input: Input, bytes: Uint8Array): AsyncGenerator<Row[]> {
  const [arrow, { default: lz4 }, { decompressZstd }] = await Promise.all([
    import('@uwdata/flechette'),
    import('lz4js'),
    import('hyparquet-compressors'),
  ])
  let size = 0
  const codec = (unpack: (packed: Uint8Array, length: number) => Uint8Array) => ({
    decode(packed: Uint8Array) {
      // The format puts a buffer's unpacked length just before it.
      const length = Number(new DataView(packed.buffer).getBigInt64(packed.byteOffset - 8, true))
      size += length
      requireUnpackable(input, size)
      return unpack(packed, length)
    },
    encode: (unpacked: Uint8Array) => unpacked,
  })
  const codecs = [
    [arrow.CompressionType.LZ4_FRAME, codec(lz4.decompress)],
    [
      arrow.CompressionType.ZSTD,
      codec((packed, length) => decompressZstd(packed, new Uint8Array(length))),
    ],
  ] as const
  try {
    // The library's codecs are global, so the application's own are put back.
    const before = codecs.map(([type]) => arrow.getCompressionCodec(type))
    let table: ReturnType<typeof arrow.tableFromIPC>
    try {
      for (const [type, ours] of codecs) arrow.setCompressionCodec(type, ours)
      table = arrow.tableFromIPC(bytes, { useDate: true, useBigInt: true })
    } finally {
      for (const [at, [type]] of codecs.entries())
        arrow.setCompressionCodec(type, before[at] as never)
    }
    requireUnpackable(input, table.numRows)
    const toRow = rowMaker(table.names.map(String))
    for (let from = 0; from < table.numRows; from += ROWS_PER_BATCH) {
      const length = Math.min(ROWS_PER_BATCH, table.numRows - from)
      yield Array.from({ length }, (_, at) =>
        toRow(table.children.map((column) => column.at(from + at))),
      )
    }
  } catch (error) {
    throw unreadable(input, 'Arrow', error)
  }
}

export async function* parquetRows(
  input: Input,
  { buffer: file }: Uint8Array<ArrayBuffer>,
): AsyncGenerator<Row[]> {
  const [parquet, { compressors }] = await Promise.all([
    import('hyparquet'),
    import('hyparquet-compressors'),
  ])
  try {
    const metadata = parquet.parquetMetadata(file)
    const names = parquet.parquetSchema(metadata).children.map(({ element }) => element.name)
    const toRow = rowMaker(names)
    let rowStart = 0
    // Only one group of rows is unpacked at a time.
    for (const group of metadata.row_groups) {
      const leastSize = 8 * Number(group.num_rows) * names.length
      requireUnpackable(input, Math.max(leastSize, Number(group.total_byte_size)))
      const rowEnd = rowStart + Number(group.num_rows)
      const rows = await parquet.parquetReadObjects({
        file,
        metadata,
        compressors,
        rowStart,
        rowEnd,
      })
      yield rows.map((record) => toRow(names.map((name) => record[name])))
      rowStart = rowEnd
    }
  } catch (error) {
    throw unreadable(input, 'Parquet', error)
  }
}
