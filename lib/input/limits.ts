// How much a file may ask of us. Each is far above real use; docs/input.md states them.

/** Characters in a line, or in one record of JSON. */
export const LONGEST_LINE = 64_000_000

/** Characters in a row of CSV or TSV, and so in a cell. */
export const LONGEST_ROW = 16_000_000

export const MOST_COLUMNS = 100_000

/** Rows times columns, over all sheets. */
export const MOST_WORKBOOK_CELLS = 50_000_000

/** Bytes of a file that is held whole: a workbook, Arrow, Parquet, or one document. */
export const LARGEST_UNPACKED = 500_000_000

/** Gzip is streamed, so only its ratio is limited, and only beyond a size that does no harm. */
export const LARGEST_GZIP_RATIO = 300
export const HARMLESS_GZIP_BYTES = 64_000_000
