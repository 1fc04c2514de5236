// Reads back a line of our `string`, `dark` or `light` format, with the indented lines below it.
import { INDENT } from '../../format/escape.js'
import type { LoggedError, LogInfo } from '../../record/info.js'
import { BUILT_IN_RANKS } from '../../rules/levels.js'
import { type Data, emptyInfo, keep, ParsedRecord } from '../recognise/entry.js'
import { ownRank } from '../recognise/levels.js'
import { utcTime } from '../recognise/times.js'
import { MOST_DEPTH } from './json.js'
import { splitBody } from './pairs.js'

/** The time, the level padded to five, and the category. */
const COLUMNS =
  /(?<![\d:T-])(\d{4}-\d\d-\d\dT)?(\d\d:\d\d:\d\d\.\d{3})(Z?) (?=[A-Z\d_ -]{5,40}? \S)([A-Z][A-Z\d_-]{0,39})( {1,5})(\S+)/
/** Rules out most other text in a fraction of the time. */
const MILLISECONDS = /:\d\d\.\d\d\d/
const LEVEL_WIDTH = 5
const LEAST_CATEGORY_WIDTH = 12
const WHOLE_ID = /^\[([^\s\]]*\d[^\s\]]*)\](?: |$)/
/** The aligned formats give an id eight columns and a space. Only these two kinds can be told from a message. */
const ID_COLUMNS = 9
const SHORT_ID = /^(?:[\da-f]{8}|[a-z]+[-_]\d[\w-]*)$/
const ERROR_TITLE = /^(?:(\S+): )??((?:[A-Z][\w$]*)?(?:Error|Exception))(?:: |$| (?=\S+=))/
const CAUSE = 'Caused by: '
const DEEPER = INDENT + INDENT

export interface TextStart {
  /** Where the record starts in the line, which is after any prefix. */
  readonly at: number
  readonly columns: RegExpExecArray
}

/** Finds our columns in a line without colour. */
export function findColumns(line: string, longestPrefix: number): TextStart | undefined {
  const head = line.length > longestPrefix * 2 ? line.slice(0, longestPrefix * 2) : line
  const columns = MILLISECONDS.test(head) && COLUMNS.exec(head)
  if (!columns || columns.index > longestPrefix) return undefined
  const [all, date, , zone, level = '', gap = '', category = ''] = columns
  if (level.length + gap.length !== Math.max(level.length, LEVEL_WIDTH) + 1 || !date !== !zone) return undefined
  const padding = ' '.repeat(Math.max(LEAST_CATEGORY_WIDTH - category.length, 0))
  const isAligned = date !== undefined || line.startsWith(padding, columns.index + all.length)
  // Other programs also put a word in capitals after a time, such as a request's method.
  const isLevel = BUILT_IN_RANKS.has(level.toLowerCase()) || !/^(?:[/\d[]|https?:)/.test(category)
  return isAligned && isLevel && !category.startsWith('{') ? { at: columns.index, columns } : undefined
}

/** `below` are the lines that follow it, each with its indent. */
export function readTextRecord(line: string, { at, columns }: TextStart, below: readonly string[]): ParsedRecord {
  const [all, date, clock = '', , level = '', , category = ''] = columns
  const info = emptyInfo()
  const rest = date ? line.slice(at + all.length + 1) : line.slice(at + all.length).trimStart()
  const [traceId, body] = date ? splitWholeId(rest) : splitShortId(rest)
  const time = (date && utcTime(`${date}${clock}Z`)) || Number.NaN
  Object.assign(info.meta, { timestamp: new Date(time), level: level.toLowerCase(), category, traceId })
  readBody(info, body, below)
  const record = new ParsedRecord(info, time, ownRank(info.meta.level))
  if (!date) record.clock = clock
  return record
}

function splitWholeId(text: string): [id: string | undefined, body: string] {
  const [all = '', id] = WHOLE_ID.exec(text) ?? []
  return [id, text.slice(all.length)]
}

function splitShortId(text: string): [id: string | undefined, body: string] {
  const [id, body] = [text.slice(0, ID_COLUMNS).trimEnd(), text.slice(ID_COLUMNS)]
  // Fields follow a message after two spaces, which is how a message of seven characters would look.
  const isMessage = id.length === ID_COLUMNS - 2 && /^\S+=/.test(body)
  return id.length < ID_COLUMNS && SHORT_ID.test(id) && !isMessage ? [id, body] : [undefined, text]
}

/** The message may go on for several lines. The fields follow its last, and the errors follow those. */
function readBody(info: LogInfo, first: string, below: readonly string[]): void {
  const isTitle = (line: string, index: number): boolean =>
    !line.startsWith(DEEPER) && (ERROR_TITLE.test(line.slice(INDENT.length)) || isFrame(below[index + 1]))
  const found = below.findIndex(isTitle)
  const end = found === -1 ? below.length : found
  const lines = [first, ...below.slice(0, end).map(line => line.slice(INDENT.length))]
  const { text, fields, source } = splitBody(lines.pop() as string, '  ')
  info.message = [...lines, text].join('\n')
  info.details = fields ?? {}
  info.meta.source = source

  let last: Data | undefined
  let causes = 0
  for (let start = end, next = end + 1; start < below.length; start = next++) {
    while (below[next]?.startsWith(DEEPER)) next++
    const title = (below[start] as string).slice(INDENT.length)
    const under = below.slice(start + 1, next).map(line => line.slice(DEEPER.length))
    if (last && title.startsWith(CAUSE) && ++causes < MOST_DEPTH) {
      const said = title.slice(CAUSE.length)
      const cause = under.length > 0 || ERROR_TITLE.test(said) ? readError(said, under) : undefined
      keep(last, 'cause', cause ?? splitBody(`cause=${said}`, '  ').fields?.cause ?? said)
      last = cause ?? last
    } else {
      const path = ERROR_TITLE.exec(title)?.[1]
      last = readError(path === undefined ? title : title.slice(path.length + 2), under)
      keep(info.details, path ?? 'error', last)
    }
  }
}

function isFrame(line: string | undefined): boolean {
  return line?.startsWith(`${DEEPER}at `) ?? false
}

function readError(title: string, under: readonly string[]): LoggedError {
  const firstFrame = under.findIndex(line => /^(?:at |\[\d+\] |\.\.\. )/.test(line))
  const end = firstFrame === -1 ? under.length : firstFrame
  const lines = [title, ...under.slice(0, end)]
  const last = lines.pop() as string
  const { text, fields, source } = splitBody(last, '  ')
  const heading = [...lines, source === undefined ? text : last].join('\n')
  const [, name = 'Error', message = heading] = /^([\w$.]+)(?:: |$)(.*)/s.exec(heading) ?? []
  const error: LoggedError = { name, message, stack: [heading, ...under.slice(end)].join(`\n${INDENT}`) }
  for (const [key, value] of Object.entries((source === undefined && fields) || {})) keep(error, key, value)
  return error
}
