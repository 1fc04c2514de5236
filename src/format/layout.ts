// A JSON line is bytes that are encoded ahead of time, with gaps for what differs from one record to the next.
import { type ByteBuffer, COMMA, type Fragment, fragmentOf, OPEN_BRACE } from '../json/byte-buffer.js'
import { quote, toJson } from '../json/quote.js'
import type { LogRecord, Trace } from '../record/record.js'
import type { CoreField } from './shapes.js'

/** Appends its part of a line. */
export type Gap = (record: LogRecord, out: ByteBuffer) => void

/** JSON that is the same for every line, a gap, or what gives either for the lines of one category and level. */
export type Part = string | Gap | { readonly fixed: (record: LogRecord) => string }

/** The layout for one `Metadata`. */
interface Encoded {
  readonly layout: Layout
  readonly steps: readonly { readonly before: Fragment; readonly gap: Gap }[]
  readonly end: Fragment
}

const IDS: readonly string[] = ['traceId', 'spanId', 'parentSpanId']

export class Layout {
  constructor(private readonly parts: readonly Part[]) {}

  append(record: LogRecord, out: ByteBuffer): void {
    const { steps, end } = this.encodedFor(record)
    for (let i = 0; i < steps.length; i++) {
      const { before, gap } = steps[i] as Encoded['steps'][number]
      if (before.length > 0) out.append(before)
      gap(record, out)
    }
    out.append(end)
  }

  private encodedFor(record: LogRecord): Encoded {
    const known = record.metadata.layouts as Encoded[]
    for (let i = 0; i < known.length; i++) if (known[i]?.layout === this) return known[i] as Encoded
    const encoded = this.encode(record)
    known.push(encoded)
    return encoded
  }

  /** Every member starts with a comma, which is dropped where that is the first. */
  private encode(record: LogRecord): Encoded {
    const steps: Encoded['steps'][number][] = []
    let text = ''
    /** Whether only the line itself will show if the object has a member yet. */
    let mayBeEmpty = false
    const add = (gap: Gap): void => {
      steps.push({ before: fragmentOf(text), gap })
      mayBeEmpty = text === '' ? mayBeEmpty : text.endsWith('{')
      text = ''
    }
    for (const part of this.parts) {
      if (typeof part === 'function') add(part)
      else {
        const json = typeof part === 'string' ? part : part.fixed(record)
        const isInDoubt = json.startsWith(',') && text === '' && mayBeEmpty
        if (isInDoubt) add((_, out) => separate(out))
        text += isInDoubt || (json.startsWith(',') && text.endsWith('{')) ? json.slice(1) : json
      }
    }
    return { layout: this, steps, end: fragmentOf(text) }
  }
}

/** Appends the comma before a member, unless that is the first of its object. */
export function separate(out: ByteBuffer): void {
  if (out.bytes[out.length - 1] !== OPEN_BRACE) out.appendByte(COMMA)
}

/** The parts for the members of core fields. */
export function partsOf(fields: readonly CoreField[]): Part[] {
  const parts: Part[] = []
  /** Neighbours that a line outside any run passes over as one. */
  let ids: Gap[] | undefined
  for (const { name, key, value } of fields) {
    const label = `${quote(key)}:`
    if (!IDS.includes(name)) ids = undefined
    if (!value) parts.push(`,${label}`, appendMessage)
    else if (name === 'timestamp') parts.push(`,${label}`, timeGap(value))
    else if (name === 'source') parts.push(sourceGap(label, value))
    else if (!IDS.includes(name)) parts.push({ fixed: record => memberOf(`,${label}`, value(record)) })
    else {
      if (!ids) {
        ids = []
        parts.push(inRun(ids))
      }
      ids.push(idGap(fragmentOf(label), value, IDS.indexOf(name)))
    }
  }
  return parts
}

export function appendMessage(record: LogRecord, out: ByteBuffer): void {
  const { buffer } = record
  if (buffer) out.appendRange(buffer.json, 0, buffer.detailsStart)
  else out.appendText(record.message)
}

type Value = NonNullable<CoreField['value']>

function memberOf(label: string, value: unknown): string {
  return value === undefined ? '' : label + (typeof value === 'number' ? value : toJson(value))
}

function timeGap(value: Value): Gap {
  let time: number | undefined
  let json: Fragment
  return (record, out) => {
    if (record.time !== time) json = fragmentOf(memberOf('', value(record)))
    time = record.time
    out.append(json)
  }
}

function sourceGap(label: string, value: Value): Gap {
  return (record, out) => {
    const member = record.source === undefined ? '' : memberOf(label, value(record))
    if (member === '') return
    separate(out)
    out.appendText(member)
  }
}

function inRun(gaps: readonly Gap[]): Gap {
  return (record, out) => {
    if (record.trace) for (let i = 0; i < gaps.length; i++) (gaps[i] as Gap)(record, out)
  }
}

function idGap(label: Fragment, value: Value, slot: number): Gap {
  return (record, out) => {
    const id = value(record) as string | undefined
    if (id === undefined) return
    separate(out)
    out.append(label)
    const trace = record.trace as Trace
    const known = trace.encodedIds?.[slot]
    if (known?.id === id) out.append(known.json)
    else {
      const start = out.length
      out.appendString(id)
      trace.encodedIds ??= []
      trace.encodedIds[slot] = { id, json: out.fragmentFrom(start) }
    }
  }
}
