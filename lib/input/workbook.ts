// The cells of one sheet of an Excel workbook.

import { findName } from '../data/names.js'
import { CollapsarError, counted, describe, messageOf } from '../errors.js'
import { sum } from '../numeric/vectors.js'
import { requireUnpackable } from './bytes.js'
import type { Input } from './input.js'
import { MOST_WORKBOOK_CELLS } from './limits.js'
import { type BareRow, isBlank } from './rows.js'

interface Sheet {
  sheet: string
  data: unknown[][]
}

const CELL_OR_ROW = /<(?:\w+:)?(?:c|row)\s[^<>]*?\br=["']([A-Z]*)(\d+)[^<>]*>/g

/** The reader fills a whole rectangle, so one stray cell far away could take all the memory. */
function spannedCells(xml: Uint8Array): number {
  const text = Buffer.from(xml.buffer, xml.byteOffset, xml.length).toString('latin1')
  let [rows, columns, lastRow] = [0, 0, 0]
  for (const [tag, letters, row] of text.matchAll(CELL_OR_ROW)) {
    lastRow = Math.max(lastRow, Number(row))
    if (letters === '' || tag.endsWith('/>')) continue
    const column = [...letters].reduce((value, letter) => 26 * value + letter.charCodeAt(0) - 64, 0)
    rows = Math.max(rows, Number(row))
    columns = Math.max(columns, column)
  }
  return Math.max(rows * columns, lastRow)
}

async function readSheets(input: Input, bytes: Uint8Array<ArrayBuffer>): Promise<Sheet[]> {
  const [{ unzipSync }, { default: readWorkbook }] = await Promise.all([
    import('fflate'),
    import('read-excel-file/universal'),
  ])
  try {
    // The unzipper never writes past a part's declared size, so the directory gives a sure limit.
    let size = 0
    const sheets = unzipSync(bytes, {
      filter({ name, originalSize }) {
        size += originalSize
        requireUnpackable(input, size)
        return /\.xml$/i.test(name)
      },
    })
    const cellCount = sum(Object.values(sheets).map(spannedCells))
    if (cellCount > MOST_WORKBOOK_CELLS) {
      const problem = `its sheets span over ${counted(MOST_WORKBOOK_CELLS, 'cell')}. Clear any stray cell far from the table, or save the sheet as CSV`
      throw input.tooLarge(undefined, problem)
    }
    return await readWorkbook(bytes.buffer)
  } catch (error) {
    if (error instanceof CollapsarError) throw error
    throw input.malformed(undefined, `it is not a sound xlsx workbook (${messageOf(error)})`)
  }
}

function chooseSheet(input: Input, sheets: Sheet[]): Sheet | undefined {
  const { sheet: wanted } = input.options
  const names = sheets.map(({ sheet }) => sheet)
  if (wanted !== undefined) {
    // A number is a position, unless there is none such and a sheet has it as its name.
    const name = (typeof wanted === 'number' && names[wanted - 1]) || findName(`${wanted}`, names)
    if (name) return sheets[names.indexOf(name)]
    const message = `${input.name} has no sheet ${describe(wanted)}. The option "sheet" can be ${names.map(describe).join(', ')}.`
    throw new CollapsarError('invalid-option', message)
  }
  const holding = (least: number) =>
    sheets.filter(
      ({ data }) =>
        data.filter((cells) => cells.filter((cell) => !isBlank(cell)).length >= least).length > 1,
    )
  const [chosen] = [...holding(2), ...holding(1)]
  const others = holding(1).filter((sheet) => sheet !== chosen)
  if (others.length > 0) {
    const problem = `the sheet ${describe(chosen.sheet)} was read, and not ${others.map(({ sheet }) => describe(sheet)).join(', ')}. The option "sheet" chooses`
    input.warn('other-sheets', undefined, problem)
  }
  return chosen
}

/** Excel holds a time as a fraction of a day, which can fall just short of the second. */
function onTheSecond(cell: unknown): unknown {
  if (!(cell instanceof Date)) return cell
  return new Date(cell.getUTCMilliseconds() === 999 ? cell.getTime() + 1 : cell)
}

export async function* workbookRows(
  input: Input,
  bytes: Uint8Array<ArrayBuffer>,
): AsyncGenerator<BareRow[]> {
  const sheet = chooseSheet(input, await readSheets(input, bytes))
  if (!sheet) return
  input.detected.sheet = sheet.sheet
  yield sheet.data.map((cells, at) => ({ cells: cells.map(onTheSecond), line: at + 1 }))
}
