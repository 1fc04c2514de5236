import { errorTitle, isLoggedError, type LoggedError } from '../record/info.js'
import { INDENT, indented, inline } from './escape.js'
import { type FoundError, pairs, valueText } from './pairs.js'
import { PLAIN, type Theme } from './themes.js'

const LIBRARY_FRAME = /node_modules|[( ]node:|\(<anonymous>\)/
/** A shorter message may turn up in a stack by chance. */
const SHORT_MESSAGE = 16

/** The indented lines for the errors of a record, each beginning with its line end. */
export function errorBlocks(found: readonly FoundError[], theme: Theme, indent: string = INDENT): string {
  let text = ''
  for (const { path, error } of found) {
    text += block(error, path === 'error' ? '' : `${inline(path)}: `, theme, indent, [])
  }
  return text
}

function block(
  error: LoggedError,
  label: string,
  theme: Theme,
  indent: string,
  framesAbove: readonly string[],
): string {
  const { name, message, stack = '', cause, errors, ...own } = error
  const deeper = indent + INDENT
  const nested: FoundError[] = []
  const title = indented(errorTitle({ name, message }), deeper)
  const fields = pairs(errors === undefined || Array.isArray(errors) ? own : { ...own, errors }, theme, nested)
  let text = `\n${indent}${label && theme.quiet(label)}${theme.error(title)}${fields && ` ${fields}`}`

  const frames = framesOf(stack, message)
  const repeated = sharedTail(frames, framesAbove)
  for (const frame of frames.slice(0, frames.length - repeated)) {
    text += '\n' + deeper + (theme !== PLAIN && LIBRARY_FRAME.test(frame) ? theme.quiet(inline(frame)) : inline(frame))
  }
  if (repeated > 0) text += `\n${deeper}${theme.quiet(`... ${repeated} more, as above`)}`

  const related = (value: unknown, lead: string, at: string): string =>
    isLoggedError(value)
      ? block(value, lead, theme, at, frames)
      : `\n${at}${theme.quiet(lead)}${valueText(value, lead.trim(), nested)}`
  if (Array.isArray(errors)) text += errors.map((inner, i) => related(inner, `[${i}] `, deeper)).join('')
  if (cause !== undefined) text += related(cause, 'Caused by: ', indent)
  return text + errorBlocks(nested, theme, deeper)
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
