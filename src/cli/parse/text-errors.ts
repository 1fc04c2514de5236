// Reads back the errors that our text formats indent below a line.
import { INDENT } from '../../format/text/escape.js'
import { AFTER_MESSAGE, CAUSE, isTitle, PLAIN_TITLE, QUOTED_TITLE, unquoted } from '../../format/text/syntax.js'
import { type LoggedError, put } from '../../record/info.js'
import { type Data, keep } from '../recognise/entry.js'
import { splitFields } from './pairs.js'

const ITEM = /^\[\d+\] /
const DEEPEST = 100

/** Gives `holder` the errors in these lines, and returns the lines that are of none: an error's own frames. */
export function readErrors(holder: Data, lines: readonly string[], depth = 0): string[] {
  const frames: string[] = []
  const items: unknown[] = []
  let places: Map<string, Place> | undefined
  let last: unknown
  let causes = 0
  for (let start = 0, next = 1; start < lines.length; start = next++) {
    while (lines[next]?.startsWith(INDENT)) next++
    const line = lines[start] as string
    const under = lines.slice(start + 1, next).map(text => text.slice(INDENT.length))
    const item = depth > 0 && ITEM.exec(line)?.[0]
    const key = keyIn(line)
    if (depth > DEEPEST) frames.push(line)
    else if (last instanceof Object && line.startsWith(CAUSE) && ++causes < DEEPEST) {
      const cause = readRelated(line.slice(CAUSE.length), under, depth)
      keep(last as Data, 'cause', cause)
      last = cause
    } else if (item) {
      last = readRelated(line.slice(item.length), under, depth)
      items.push(last)
    } else if (depth === 0 || key !== undefined) {
      last = readError(key === undefined ? line : line.slice(key.length + 2), under, depth)
      const path = unquoted(key ?? 'error')
      places ??= placesIn(holder, '', new Map())
      const [object, name] = places.get(path) ?? []
      if (object && name !== undefined) put(object, name, last)
      else keep(holder, path, last)
    } else for (const text of [line, ...under]) frames.push(unquoted(text))
  }
  if (items.length > 0) keep(holder, 'errors', items)
  return frames
}

type Place = readonly [holder: object, key: string]

/** An error that lies inside a field has left its name there, as `[TypeError]`. */
function placesIn(data: object, path: string, places: Map<string, Place>): Map<string, Place> {
  for (const [key, value] of Object.entries(data)) {
    if (typeof value !== 'object' || value === null) continue
    const inner = Array.isArray(data) ? `${path}[${key}]` : path === '' ? key : `${path}.${key}`
    if (path !== '' && Array.isArray(value) && value.length === 1) places.set(inner, [data, key])
    placesIn(value, inner, places)
  }
  return places
}

function keyIn(title: string): string | undefined {
  return (QUOTED_TITLE.exec(title) ?? PLAIN_TITLE.exec(title))?.[1]
}

/** A cause or an aggregated error may be any value. */
function readRelated(text: string, under: readonly string[], depth: number): unknown {
  return under.length > 0 || isTitle(text)
    ? readError(text, under, depth)
    : (splitFields(`v=${text}`).fields ?? { v: text }).v
}

function readError(title: string, under: readonly string[], depth: number): LoggedError {
  const [all, , quotedName = '', quotedMessage = ''] = QUOTED_TITLE.exec(title) ?? []
  const found = all ? 0 : under.findIndex(line => AFTER_MESSAGE.test(line))
  const end = found === -1 ? under.length : found
  const lines = [title.slice(all?.length), ...under.slice(0, end)]
  const { text, fields = {} } = splitFields(lines.pop() as string)
  const heading = [...lines, text].join('\n')
  const [, name = 'Error', message = heading] = all
    ? [all, unquoted(quotedName), unquoted(quotedMessage)]
    : (/^([\w$.]+)(?:: |$)(.*)/s.exec(heading) ?? [])
  const error: LoggedError = { name, message, stack: '' }
  for (const [key, value] of Object.entries(fields)) keep(error, key, value)
  const frames = readErrors(error, under.slice(end), depth + 1)
  error.stack = [all ? `${name}: ${message}` : heading, ...frames].join(`\n${INDENT}`)
  return error
}
