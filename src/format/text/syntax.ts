// How a line of a text format is told apart, for the writer and the viewer alike. The writer quotes only what would be
// misread, and the viewer unquotes only what may have needed it, so the quotes in an older log stay where they are.
import { hasControl, INDENT, inline } from './escape.js'

const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`
const KEY = String.raw`(?:[\w$.@/-]+|${STRING})=`
const BARE_VALUE = String.raw`[^\s"=[\]{}]+`
const ERROR_NAME = String.raw`(?:[A-Z][\w$]*)?(?:Error|Exception)`

/** The aligned formats show this much of an id. */
export const ID_WIDTH = 8

/** An id that could be a message's first word has a `#`. */
const WHOLE_ID = new RegExp(String.raw`^\[(?:#(${STRING}|[^\s"\]]+)|(?!\d+/\d+\])(?=[^\s\]]*\d)([^\s\]]+))\](?: |$)`)
const SHORT_ID = new RegExp(String.raw`^(?:#(${STRING}|[^\s"]{1,8})|[\da-f]{8}|0[\dA-Z]{7}|[a-z]{1,6}[-_]\d[\w-]{0,6})`)
const QUOTED = new RegExp(`^${STRING}(?= ?$| {2})`)
const STRINGS = new RegExp(STRING, 'g')
const FIELDS = new RegExp(`(?:^|  )${KEY}(?:${BARE_VALUE} ${KEY})*(?:${BARE_VALUE}$|["[{])`)
const SOURCE = /^\S.*:\d+$/
/** Its groups are the key, if there is one, and the name. */
export const PLAIN_TITLE: RegExp = new RegExp(String.raw`^(?:([^\s"]+): )??(${ERROR_NAME})(?=: |:?$|  \S)`)
/** Its groups are the key, if there is one, the name and the whole message. */
export const QUOTED_TITLE: RegExp = new RegExp(`^(?:(${STRING}): )?(${STRING}): (${STRING})(?=$|  )`)
/** Below an error's title, this ends its message. */
export const AFTER_MESSAGE: RegExp = /^(?:at|\[\d+\]|\.\.\.) \S/
/** A short request line. Its groups are the method, the URL, the outcome and the duration. */
export const REQUEST_LINE: RegExp = /^([A-Z][A-Z-]*) (\S.*?) (\w+) (\d+[dhm](?: \d+[hms])?|\d+(?:\.\d+)?m?s)$/
export const CAUSE = 'Caused by: '

export type Split = [id: string | undefined, body: string]

export function quoted(text: string): string {
  return inline(JSON.stringify(text))
}

/** Text that is no JSON string is given as it is. */
export function unquoted(text: string): string {
  try {
    return text.startsWith('"') ? (JSON.parse(text) as string) : text
  } catch {
    return text
  }
}

export function splitWholeId(text: string): Split {
  const [all = '', marked, plain] = WHOLE_ID.exec(text) ?? []
  return [marked === undefined ? plain : unquoted(marked), text.slice(all.length)]
}

export function splitShortId(text: string): Split {
  const [cell = '', marked] = SHORT_ID.exec(text) ?? []
  const start = `${cell.padEnd(ID_WIDTH)} `
  const body = text.slice(start.length)
  if (cell === '' || !text.startsWith(start)) return [undefined, text]
  if (marked !== undefined) return [unquoted(marked), body]
  // Fields follow a message after two spaces, which is how a message of seven characters would look.
  return cell.length > ID_WIDTH || (cell.length === ID_WIDTH - 1 && /^\S+=/.test(body))
    ? [undefined, text]
    : [cell, body]
}

export function markedId(id: string): string {
  return `#${/^[^\s"\]]+$/.test(id) && !hasControl(id) ? id : quoted(id)}`
}

export function endsInFields(line: string): boolean {
  return line.includes('=') && FIELDS.test(line)
}

/** A field's quote would close the one that this line leaves open. */
export function opensQuote(line: string): boolean {
  return line.startsWith('"') && line.replace(STRINGS, '').includes('"')
}

/** Where the call's place starts, at the end of a line, or -1. */
export function sourceStart(line: string): number {
  const at = line.lastIndexOf('  ')
  const source = line.slice(at + 2)
  return at !== -1 && SOURCE.test(source) && !/^[\w$.@/-]+=|"/.test(source) ? at : -1
}

export function isTitle(line: string): boolean {
  return PLAIN_TITLE.test(line) || QUOTED_TITLE.test(line)
}

export function isFrame(line: string): boolean {
  return /^at \S/.test(line)
}

/** Whether the line before this one has a frame below it, given whether this one has. */
export function leadsToFrame(line: string, isAboveFrame: boolean): boolean {
  return line.startsWith(INDENT) && (isAboveFrame || isFrame(line.slice(INDENT.length)))
}

/** The text of a message's line that the writer has quoted, and the rest of that line. */
export function splitQuoted(line: string, isAboveFrame: boolean): [text: string, rest: string] | undefined {
  const json = QUOTED.exec(line)?.[0]
  const text = json && unquoted(json)
  if (text === undefined || text === json) return undefined
  const mayNeedQuotes =
    isAboveFrame ||
    /^(?:[\s"]|$)/.test(text) ||
    hasControl(text) ||
    WHOLE_ID.test(text) ||
    SHORT_ID.test(text) ||
    isTitle(text) ||
    REQUEST_LINE.test(text) ||
    endsInFields(text) ||
    sourceStart(text) !== -1
  return mayNeedQuotes ? [text, line.slice(json?.length)] : undefined
}
