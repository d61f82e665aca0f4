/** What a reader worked out about one file. A field is absent where the format has no use for it. */
export interface DetectedFile {
  /** The path, or a name such as "standard input". */
  source: string
  format: string
  gzip?: boolean
  encoding?: string
  delimiter?: string
  quotes?: boolean
  sheet?: string
  /** The line of the column names. Whatever is above it was taken for a title. */
  header?: number | false
  /** How many rows below the header had nothing in them. */
  emptyRows?: number
  /** The fields or columns that documents were read from. */
  text?: string
  id?: string
  label?: string
}
