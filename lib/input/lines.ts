// Text as lines, as one string, or as a sample of its start.

import { counted } from '../errors.js'
import type { Text } from './decoding.js'
import type { Input } from './input.js'
import { LARGEST_UNPACKED, LONGEST_LINE } from './limits.js'
import { lookAhead, reaches } from './lookahead.js'

export const LINE_END = /\r\n?|\n/

const SAMPLE_LENGTH = 1 << 16

export interface Sample {
  text: string
  /** False if the file goes on, so that the last line may be cut short. */
  isWhole: boolean
}

export async function peekText(input: Input, text: Text): Promise<{ sample: Sample; all: Text }> {
  const { head, isWhole, all } = await lookAhead(text, reaches(SAMPLE_LENGTH), input.patienceMs)
  return { sample: { text: head.join('').slice(0, SAMPLE_LENGTH), isWhole }, all }
}

export async function wholeText(input: Input, text: Text): Promise<string> {
  let whole = ''
  for await (const chunk of text) {
    if (whole.length + chunk.length > LARGEST_UNPACKED) {
      const problem = `the document has over ${counted(LARGEST_UNPACKED, 'character')}. Split it`
      throw input.tooLarge(undefined, problem)
    }
    whole += chunk
  }
  return whole
}

export interface Line {
  text: string
  number: number
}

/** A batch at a time, since awaiting each line costs more than parsing it. */
export async function* linesOf(input: Input, text: Text): AsyncGenerator<Line[]> {
  let unfinished = ''
  let number = 0
  let afterReturn = false
  for await (const chunk of text) {
    if (chunk === '') continue
    // A CRLF can straddle two chunks.
    const rest: string = afterReturn && chunk.startsWith('\n') ? chunk.slice(1) : chunk
    const pieces = rest.split(rest.includes('\r') ? LINE_END : '\n')
    afterReturn = chunk.endsWith('\r')
    pieces[0] = unfinished + pieces[0]
    if (pieces[0].length > LONGEST_LINE) {
      const problem = `the line has over ${counted(LONGEST_LINE, 'character')}. Check the option "format", or split it`
      throw input.tooLarge(number + 1, problem)
    }
    unfinished = pieces.pop() as string
    yield pieces.map((piece) => ({ text: piece, number: ++number }))
  }
  if (unfinished !== '') yield [{ text: unfinished, number: number + 1 }]
}
