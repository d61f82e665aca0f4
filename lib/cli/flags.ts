// Flags that several commands share. The library checks the values, so both give the same errors.

import { type Command, InvalidArgumentError } from 'commander'

/** A number where the text is one. Other text goes on to the library, which says what is wrong. */
export function numberOrText(text: string): number | string {
  return text.trim() !== '' && !Number.isNaN(Number(text)) ? Number(text) : text
}

export function commaList(text: string): string[] {
  return text.split(',').map((item) => item.trim())
}

export function addReadFlags(command: Command): Command {
  return command
    .optionsGroup('Reading:')
    .option(
      '--format <format>',
      "text, lines, jsonl, csv, tsv, uci or lda-c (default: from the file's name)",
    )
    .option('--text <field>', 'the field or column that holds the text (default: text)')
    .option('--id <field>', 'the field or column that holds the id (default: id)')
    .option('--label <field>', 'the field or column that holds the label (default: label)')
    .option('--vocabulary <file>', 'the words of a UCI or LDA-C file (default: found beside it)')
}

export const READ_FLAGS = ['format', 'text', 'id', 'label', 'vocabulary'] as const

export function addRunFlags(command: Command): Command {
  return command
    .optionsGroup('Running:')
    .option('--threads <count>', 'the most threads to use (default: all cores)', numberOrText)
    .option('--backend <backend>', 'auto, native or typescript (default: auto)')
}

export const RUN_FLAGS = ['threads', 'backend'] as const

export function pick<Flags, Name extends keyof Flags>(
  flags: Flags,
  names: readonly Name[],
): Pick<Flags, Name> {
  return Object.fromEntries(names.map((name) => [name, flags[name]])) as Pick<Flags, Name>
}

/** For a flag that no library option stands behind. */
export function positiveCount(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text)
  throw new InvalidArgumentError('It must be a whole number, 1 or more.')
}
