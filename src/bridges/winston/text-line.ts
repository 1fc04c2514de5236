// A format that prints text, such as `printf`, hides a field by leaving it out and may add text of its own.
import { isObject, put } from '../../record/info.js'
import type { Info } from './internals.js'

const COLOR = /\x1b\[[\d;]*m/g
const WORD = /[\p{L}\p{N}]/u
const MOST_DEPTH = 8

/** The fields that can be seen in the text. What else it says is `_text`, or the message if that cannot be seen. */
export function fieldsShownIn(printed: string, line: Info): Record<string, unknown> {
  const { level, timestamp, message, stack, ...others } = line
  const whole = printed.replace(COLOR, '')
  const text = new Remainder(whole)
  const said = typeof message === 'string' ? message.replace(COLOR, '').trim() : ''
  const fields: Record<string, unknown> = { stack: text.take(stack) ? stack : undefined }
  const hasMessage = said !== '' && (text.take(said) || whole.includes(said))
  text.take(timestamp)
  if (!text.take(String(level).toUpperCase())) text.take(level)
  const body = text.rest.replace(/^[\s:|-]*(?:\[\s*\][\s:|-]*)*/, '').trimEnd()
  for (const key of ['level', 'timestamp', 'message', 'stack']) if (!text.take(`"${key}"`)) text.take(`${key}:`)
  Object.assign(fields, shownPart(others, text, 0))
  if (!WORD.test(text.rest)) return { ...fields, message: hasMessage ? said : '' }
  if (!hasMessage) return { ...fields, message: body }
  const words = text.rest.split(/\s+/).filter(word => WORD.test(word))
  return { ...fields, message: said, _text: words.join(' ') }
}

function shownPart(value: unknown, text: Remainder, depth: number): unknown {
  if (value instanceof Date) return text.take(value.toJSON()) ? value : undefined
  if (typeof value !== 'object' || value === null) return text.take(value) ? value : undefined
  if (depth > MOST_DEPTH) return undefined
  const shown: Record<string, unknown> = {}
  for (const key of Object.keys(value)) {
    const inner = (value as Record<string, unknown>)[key]
    const part = shownPart(inner, text, depth + 1)
    const isNamed = (part !== undefined || isObject(inner)) && !Array.isArray(value) && text.take(key)
    if (part !== undefined || isNamed) put(shown, key, part ?? (inner === null ? null : {}))
  }
  if (Object.keys(shown).length === 0) return undefined
  return Array.isArray(value) ? Object.values(shown) : shown
}

/** What of a line has not been accounted for. */
class Remainder {
  constructor(public rest: string) {}

  /** Takes a value out where it stands as a whole, as it is or as JSON spells it. */
  take(value: unknown): boolean {
    if (value === undefined || typeof value === 'function' || typeof value === 'symbol') return false
    if (typeof value === 'object' && value !== null) return false
    const plain = String(value).replace(COLOR, '')
    return plain !== '' && (this.cut(plain) || this.cut(JSON.stringify(plain).slice(1, -1)))
  }

  private cut(part: string): boolean {
    const { rest } = this
    for (let at = rest.indexOf(part); at !== -1; at = rest.indexOf(part, at + 1)) {
      if (WORD.test(rest[at - 1] ?? '') || WORD.test(rest[at + part.length] ?? '')) continue
      this.rest = rest.slice(0, at) + rest.slice(at + part.length)
      return true
    }
    return false
  }
}
