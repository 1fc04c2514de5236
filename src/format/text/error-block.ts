import { errorName, errorTitle, isLoggedError, type LoggedError } from '../../record/info.js'
import { hasControl, INDENT, indented, inline } from './escape.js'
import type { Shorten } from './frames.js'
import { type FoundError, pairs, valueText } from './pairs.js'
import { AFTER_MESSAGE, CAUSE, endsInFields, isFrame, isTitle, PLAIN_TITLE, quoted } from './syntax.js'
import { PLAIN, type Theme } from './themes.js'

const LIBRARY_FRAME = /node_modules|[( ]node:|\(<anonymous>\)|^\.\.\. /
/** A shorter message may turn up in a stack by chance. */
const SHORT_MESSAGE = 16

export interface Style {
  readonly theme: Theme
  /** Without it, every frame is shown as it is. */
  readonly shorten: Shorten | undefined
}

/** The indented lines for the errors of a record, each beginning with its line end. */
export function errorBlocks(found: readonly FoundError[], style: Style, indent: string = INDENT): string {
  let text = ''
  for (const { path, error } of found) {
    const key = path === 'error' && indent === INDENT ? undefined : path
    text += block(error, { lead: '', key }, style, indent, [])
  }
  return text
}

/** What stands before an error's name: the key that holds it, or its relation to the error above. */
interface Label {
  readonly lead: string
  readonly key?: string | undefined
}

function block(error: LoggedError, label: Label, style: Style, indent: string, framesAbove: readonly string[]): string {
  const { theme, shorten } = style
  const { name, message, stack = '', cause, errors, ...own } = error
  const deeper = indent + INDENT
  const nested: FoundError[] = []
  const items = Array.isArray(errors) && errors.length > 0 ? errors : undefined
  const fields = pairs(errors === undefined || items ? own : { ...own, errors }, theme, nested)
  const frames = framesOf(stack, message)
  const related = (value: unknown, lead: string, path: string, at: string): string => {
    if (isLoggedError(value)) return block(value, { lead }, style, at, frames)
    const text = valueText(value, path, nested)
    return `\n${at}${theme.quiet(lead)}${isTitle(text) && typeof value === 'string' ? quoted(value) : text}`
  }
  const inner = items?.map((item, i) => related(item, `[${i}] `, `errors[${i}]`, deeper)).join('') ?? ''
  const caused = cause === undefined ? '' : related(cause, CAUSE, 'cause', indent)

  const hasFrame = isFrame(frames[0] ?? '')
  const isPlain = (hasFrame || frames.length + nested.length === 0) && isReadBack(error, label, hasFrame)
  const { lead, key } = label
  const start = key === undefined ? lead : `${isPlain ? key : quoted(key)}: `
  const title = isPlain ? indented(errorTitle(error), deeper) : `${quoted(errorName(error))}: ${quoted(message)}`
  let text = `\n${indent}${start && theme.quiet(start)}${theme.error(title)}${fields && ` ${fields}`}`
  const repeated = sharedTail(frames, framesAbove)
  const unshared = frames.slice(0, frames.length - repeated)
  for (const frame of shorten?.(unshared) ?? unshared) {
    const shown = isFrame(frame) || !mayPassForError(inline(frame)) ? inline(frame) : quoted(frame)
    text += '\n' + deeper + (theme !== PLAIN && LIBRARY_FRAME.test(frame) ? theme.quiet(shown) : shown)
  }
  if (repeated > 0) text += `\n${deeper}${theme.quiet(`... ${repeated} more, as above`)}`
  return text + inner + errorBlocks(nested, style, deeper) + caused
}

/** Whether the viewer would find the key, the name and the message of a title without quotes. */
function isReadBack(error: LoggedError, { lead, key }: Label, hasFrame: boolean): boolean {
  const name = errorName(error)
  const lines = `${key === undefined ? '' : `${key}: `}${errorTitle(error)}`.split('\n')
  const [, foundKey, foundName] = PLAIN_TITLE.exec(lines[0] as string) ?? []
  const isAnyName = hasFrame && key === undefined && (lead !== '' || foundName === undefined) && /^[\w$.]+$/.test(name)
  return (
    (isAnyName || (foundKey === key && foundName === name)) &&
    !lines.some((line, i) => hasControl(line) || (i > 0 && AFTER_MESSAGE.test(line))) &&
    !endsInFields(lines.at(-1) as string)
  )
}

function mayPassForError(frame: string): boolean {
  return /^(?:"|\[\d+\] )/.test(frame) || PLAIN_TITLE.exec(frame)?.[1] !== undefined
}

/** The lines of a stack, less the heading that repeats the message. */
function framesOf(stack: string, message: string): string[] {
  const firstFrame = stack.search(/^[ \t]+at /m)
  const start = message === '' ? -1 : messageStart(stack, message, firstFrame === -1 ? stack.length : firstFrame)
  const isInHeading = start !== -1
  // Node puts the offending source line before the heading of a syntax error.
  const before = isInHeading ? stack.slice(0, stack.lastIndexOf('\n', start) + 1) : ''
  const after = stack.slice(isInHeading ? start + message.length : message === '' ? Math.max(firstFrame, 0) : 0)
  return (before + after)
    .split('\n')
    .map(line => line.trim())
    .filter(line => line !== '')
}

/** Where the message stands in the heading, which ends at `end`. A short one may also be part of the error's name. */
function messageStart(stack: string, message: string, end: number): number {
  const starts = [`: ${message}\n`, `: ${message}`].map(text => `${stack}\n`.indexOf(text) + 2).filter(at => at > 1)
  // Firefox and Safari write no heading, so only a whole line counts as one.
  const line = `\n${stack}\n`.indexOf(`\n${message}\n`)
  const anywhere = message.length < SHORT_MESSAGE ? -1 : stack.indexOf(message)
  return [...starts, line, anywhere].find(at => at !== -1 && at < end) ?? -1
}

/** How many closing frames a cause shares with its error. Its first frame always stays, and one alone is not folded. */
function sharedTail(frames: readonly string[], above: readonly string[]): number {
  let count = 0
  while (count < frames.length - 1 && frames.at(-1 - count) === above.at(-1 - count)) count++
  return count > 1 ? count : 0
}
