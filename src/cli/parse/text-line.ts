// Reads back a line of our `string`, `dark` or `light` format, with the indented lines below it.

import { hasRequestLines, wholeRequest } from '../../format/request-line.js'
import { INDENT } from '../../format/text/escape.js'
import {
  isTitle,
  leadsToFrame,
  sourceStart,
  splitQuoted,
  splitShortId,
  splitWholeId,
  unquoted,
} from '../../format/text/syntax.js'
import type { LogInfo } from '../../record/info.js'
import { BUILT_IN_RANKS } from '../../rules/levels.js'
import { emptyInfo, ParsedRecord } from '../recognise/entry.js'
import { ownRank } from '../recognise/levels.js'
import { utcTime } from '../recognise/times.js'
import { splitFields } from './pairs.js'
import { readErrors } from './text-errors.js'
import { withWholePath } from './whole-frames.js'

/** The time, and the level padded to five. */
const COLUMNS =
  /(?<![\d:T-])(\d{4}-\d\d-\d\dT)?(\d\d:\d\d:\d\d\.\d{3})(Z?) (?=[A-Z\d_ -]{5,40}? \S)([A-Z][A-Z\d_-]{0,39})( {1,5})(?=\S)/
const CATEGORY = /"[^"\\]*(?:\\.[^"\\]*)*"(?= |$)|\S+/y
/** Rules out most other text in a fraction of the time. */
const MILLISECONDS = /:\d\d\.\d\d\d/
/** Our time and a short level. Only the space after that tells ours from the many programs that write the same. */
const SHORT_LEVEL = /\d\.\d{3}Z (?:INFO|WARN|LOG) ( ?)/
const LEVEL_WIDTH = 5
const LEAST_CATEGORY_WIDTH = 12

export interface TextStart {
  /** Where the record starts in the line, which is after any prefix. */
  readonly at: number
  readonly columns: RegExpExecArray
  readonly category: string
}

/** Whether a line shows that its writer pads levels as we do, if it shows either. */
export function padsLevels(line: string): boolean | undefined {
  const found = SHORT_LEVEL.exec(line.slice(0, 200))
  return found ? found[1] !== '' : undefined
}

/** Finds our columns in a line without colour. Among another program's lines, a time and a level of five letters are not enough. */
export function findColumns(line: string, longestPrefix: number, isAmongForeign = false): TextStart | undefined {
  const head = line.slice(0, longestPrefix + 100)
  const columns = MILLISECONDS.test(head) && COLUMNS.exec(head)
  if (!columns || columns.index > longestPrefix) return undefined
  const [all, date, , zone, level = '', gap = ''] = columns
  if (level.length + gap.length !== Math.max(level.length, LEVEL_WIDTH) + 1 || !date !== !zone) return undefined
  CATEGORY.lastIndex = columns.index + all.length
  const category = CATEGORY.exec(line)?.[0] ?? ''
  const rest = line.slice(CATEGORY.lastIndex)
  const padding = ' '.repeat(Math.max(LEAST_CATEGORY_WIDTH - category.length, 0))
  const isOurs = date ? !isAmongForeign || /^ \[[\da-f]{32}\] | {2}[\w.]+=/.test(rest) : rest.startsWith(padding)
  // Other programs also put a word in capitals after a time, such as a request's method.
  const isLevel = BUILT_IN_RANKS.has(level.toLowerCase()) || !/^(?:[/\d[]|https?:)/.test(category)
  return isOurs && isLevel && !category.startsWith('{') ? { at: columns.index, columns, category } : undefined
}

/** `below` are the lines that follow it, each with its indent. */
export function readTextRecord(
  line: string,
  { at, columns, category }: TextStart,
  below: readonly string[],
): ParsedRecord {
  const [all, date, clock = '', , level = ''] = columns
  const info = emptyInfo()
  const rest = line.slice(at + all.length + category.length + 1)
  const [traceId, body] = date ? splitWholeId(rest) : splitShortId(rest.trimStart())
  const time = (date && utcTime(`${date}${clock}Z`)) || Number.NaN
  Object.assign(info.meta, {
    timestamp: new Date(time),
    level: level.toLowerCase(),
    category: unquoted(category),
    traceId,
  })
  readBody(info, [body, ...below.map(text => text.slice(INDENT.length))], !date)
  if (!date && hasRequestLines(info.meta.category) && !body.startsWith('"')) Object.assign(info, wholeRequest(info))
  const record = new ParsedRecord(info, time, ownRank(info.meta.level))
  if (!date) record.clock = clock
  return record
}

/** The message may go on for several lines. The fields follow its last, and the errors follow those. */
function readBody(info: LogInfo, lines: readonly string[], isAligned: boolean): void {
  const isOverFrame: boolean[] = Array(lines.length).fill(false)
  for (let i = lines.length - 2; i > 0; i--) isOverFrame[i] = leadsToFrame(lines[i + 1] as string, !!isOverFrame[i + 1])
  const quotedAt = (i: number): [string, string] | undefined => splitQuoted(lines[i] as string, !!isOverFrame[i])
  const found = lines.findIndex(
    (line, i) => i > 0 && !line.startsWith(INDENT) && !quotedAt(i) && (isOverFrame[i] || isTitle(line)),
  )
  const end = found === -1 ? lines.length : found
  const [start = '', last = lines[end - 1] as string] = quotedAt(end - 1) ?? []
  const at = sourceStart(last)
  const { text, fields = {} } = splitFields(at === -1 ? last : last.slice(0, at))
  info.message = [...lines.slice(0, end - 1).map((line, i) => quotedAt(i)?.join('') ?? line), start + text].join('\n')
  info.details = fields
  info.meta.source = at === -1 ? undefined : last.slice(at + 2)
  readErrors(fields, isAligned ? lines.slice(end).map(withWholePath) : lines.slice(end))
}
