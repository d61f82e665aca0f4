// Flags that the regression commands share, and their translation into options.

import { type Command, InvalidArgumentError } from 'commander'
import { CollapsarError, messageOf } from '../errors.js'
import type { Table, Term, Varying } from '../index.js'
import { commaList, numberOrText } from './flags.js'

/** Names separated by commas, or for whatever those cannot say, the option itself as JSON. */
export type ListFlag = (string | object)[]

export interface CurveFlags {
  fixed?: ListFlag
  varying?: ListFlag
  knots?: number
  stanCsv?: string
}

export const SAMPLING_FLAGS = ['chains', 'warmup', 'draws', 'thin'] as const

export function parseJson(text: string) {
  try {
    return JSON.parse(text)
  } catch (error) {
    throw new InvalidArgumentError(`It must be JSON: ${messageOf(error)}`)
  }
}

/** Repeating the flag adds to the list. */
export function parseList(text: string, before: ListFlag = []): ListFlag {
  return [...before, ...(text.trimStart().startsWith('[') ? parseJson(text) : commaList(text))]
}

function parseCategories(text: string): object {
  if (text.trimStart().startsWith('{')) return parseJson(text)
  return Object.fromEntries(
    commaList(text).map((item) => {
      const [name, ...reference] = item.split('=')
      return [name, reference.length > 0 ? { reference: reference.join('=') } : {}]
    }),
  )
}

/** The parts of a:b, unless a column has that very name. */
function partsOf(item: string, table: Table): string[] {
  return table.columnNames.includes(item) ? [item] : item.split(':')
}

export function termsOf(items: ListFlag | undefined, table: Table): Term[] | undefined {
  return items?.map((item) => {
    if (typeof item !== 'string') return item as Term
    const interaction = partsOf(item, table)
    return interaction.length > 1 ? { interaction } : item
  })
}

export function varyingOf({ varying, knots }: CurveFlags, table: Table): Varying[] | undefined {
  if (!varying && knots !== undefined)
    throw new CollapsarError('invalid-option', '--knots needs --varying.')
  return varying?.map((item) => {
    if (typeof item !== 'string') return { knots, ...item } as Varying
    const [first, ...rest] = partsOf(item, table)
    return rest.length > 0 ? { effect: first, over: rest.join(':'), knots } : { over: first, knots }
  })
}

export function addCategoriesFlag(command: Command): Command {
  return command.option(
    '--categories <list>',
    'numeric columns that are categories, and references: zip,year=1988',
    parseCategories,
  )
}

export function addCurveFlags(command: Command): Command {
  command
    .option('--fixed <terms>', 'constant effects, with a:b for an interaction', parseList)
    .option(
      '--varying <curves>',
      'effect:over for a varying effect, or over for the baseline',
      parseList,
    )
    .option('--knots <count>', 'candidate knots for each curve (default: 20)', numberOrText)
  return addCategoriesFlag(command).option(
    '--priors <json>',
    'such as \'{"sigma2":{"scale":0.05}}\'',
    parseJson,
  )
}

export function addSamplingFlags(command: Command, warmup: number, draws: number): Command {
  return command
    .optionsGroup('Sampling:')
    .option('--chains <count>', 'how many chains (default: 4)', numberOrText)
    .option(
      '--warmup <sweeps>',
      `sweeps in each chain that are not kept (default: ${warmup})`,
      numberOrText,
    )
    .option('--draws <count>', `draws to keep from each chain (default: ${draws})`, numberOrText)
    .option('--thin <sweeps>', 'sweeps for each draw (default: 1)', numberOrText)
}
