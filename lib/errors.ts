/** What went wrong. Codes are stable; messages may be reworded. docs/errors.md explains each. */
export type ErrorCode =
  | 'unknown-option'
  | 'invalid-option'
  | 'invalid-argument'
  | 'invalid-document'
  | 'empty-corpus'
  | 'invalid-data'
  | 'unknown-column'
  | 'invalid-sequence'
  | 'unknown-variable'
  | 'overlapping-variables'
  | 'undrawn-variable'
  | 'invalid-sampler'
  | 'sampler-rejected'
  | 'sampler-approximate'
  | 'callback-failed'
  | 'malformed-input'
  | 'ambiguous-input'
  | 'file-error'
  | 'too-large'
  | 'invalid-model-file'
  | 'unsupported-version'
  | 'wrong-model-kind'
  | 'checkpoint-mismatch'
  | 'documents-omitted'
  | 'not-available'
  | 'tokenizer-required'
  | 'native-unavailable'
  | 'kernel-failed'
  | 'worker-failed'
  | 'mpi-unavailable'
  | 'rank-failed'

/** The error for every bad input, option or file. */
export class CollapsarError extends Error {
  override readonly name = 'CollapsarError'
  readonly code: ErrorCode

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options)
    this.code = code
  }
}

/** Something doubtful that did not stop the work. */
export interface Warning {
  readonly code: string
  readonly message: string
}

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'the file or its folder does not exist',
  ENOTDIR: 'part of the path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would be larger than the system allows',
}

/** Words a failure of the file system. `action` completes "Cannot …". */
export function fileError(action: string, path: string, cause: unknown): CollapsarError {
  if (cause instanceof CollapsarError) return cause
  const problem = FILE_PROBLEMS[systemCode(cause) ?? ''] ?? messageOf(cause)
  return new CollapsarError('file-error', `Cannot ${action} ${path}: ${problem}.`, { cause })
}

export function systemCode(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** A short, single-line view of a value for a message. */
export function describe(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value)
  }
  if (typeof value === 'function') return 'a function'
  if (typeof value === 'bigint') return `${value}n`
  if (typeof value !== 'object' || value === null) return String(value)
  if (value instanceof Promise) return 'a promise (is an await missing?)'
  if (!Array.isArray(value)) return 'an object'
  const items = value.slice(0, 5).map((item) => (Array.isArray(item) ? '[…]' : describe(item)))
  return `[${items.join(', ')}${value.length > 5 ? ', …' : ''}]`
}

/** "1 document", "2,000 documents". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`
}

/** Users' text with its control characters spelt out, so that it cannot steer a terminal. */
export function printable(text: string): string {
  const spell = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, spell)
}
