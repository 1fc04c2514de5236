// A JSON line is bytes that are encoded ahead of time, with gaps for what differs from one record to the next.
import { type ByteBuffer, COMMA, type Fragment, fragmentOf, OPEN_BRACE } from '../json/byte-buffer.js'
import { quote, toJson } from '../json/quote.js'
import type { LogRecord, Trace } from '../record/record.js'
import type { CoreField } from './shapes.js'

/** Appends its part of a line. */
export type Gap = (record: LogRecord, out: ByteBuffer) => void

/**
 * A part of a line: JSON that is the same for all, a gap, or core fields. Every member starts with a comma, which is
 * dropped where it is the first of its object.
 */
export type Part = string | Gap | CoreField

interface Step {
  before: Fragment
  /** The text of `before` on both sides of the time, if that is in it. */
  readonly aroundTime: readonly [string, CoreField, string] | undefined
  readonly gap: Gap | undefined
}

/** The layout for the lines of one category and level that have a trace or a source, or for those that have neither. */
interface Encoded {
  readonly layout: Layout
  readonly isBare: boolean
  readonly steps: readonly Step[]
  time: number | undefined
}

const IDS: readonly string[] = ['traceId', 'spanId', 'parentSpanId']

export class Layout {
  private readonly parts: readonly Part[]
  private readonly optional = new Set<Part>()

  constructor(parts: readonly Part[]) {
    let ids: CoreField[] = []
    let slot = 0
    this.parts = parts.flatMap((part): Part[] => {
      const field = typeof part === 'object' ? part : undefined
      if (!field || !IDS.includes(field.name)) ids = []
      else if (ids.push(field) > 1) return []
      if (field && !field.value) return [`,${quote(field.key)}:`, appendMessage]
      const gap = ids.length > 0 ? idsGap(ids, slot++) : field?.name === 'source' ? sourceGap(field) : undefined
      if (gap) this.optional.add(gap)
      return [gap ?? part]
    })
  }

  append(record: LogRecord, out: ByteBuffer): void {
    const encoded = this.encodedFor(record)
    const { steps } = encoded
    if (encoded.time !== record.time) setTime(encoded, record)
    for (let i = 0; i < steps.length; i++) {
      const { before, gap } = steps[i] as Step
      out.append(before)
      if (gap === appendMessage) appendMessage(record, out)
      else if (gap === appendDetails) appendDetails(record, out)
      else gap?.(record, out)
    }
  }

  private encodedFor(record: LogRecord): Encoded {
    const known = record.metadata.layouts as Encoded[]
    const isBare = record.trace === undefined && record.source === undefined
    for (let i = 0; i < known.length; i++) {
      const encoded = known[i] as Encoded
      if (encoded.layout === this && encoded.isBare === isBare) return encoded
    }
    const encoded = { layout: this, isBare, steps: this.stepsFor(record, isBare), time: undefined }
    known.push(encoded)
    return encoded
  }

  private stepsFor(record: LogRecord, isBare: boolean): Step[] {
    const steps: Step[] = []
    let text = ''
    let time: [string, CoreField] | undefined
    /** Whether only the line itself will show if the object has a member yet. */
    let mayBeEmpty = false
    const endStep = (gap: Gap | undefined): void => {
      steps.push({ before: fragmentOf(text), aroundTime: time && [...time, text], gap })
      mayBeEmpty = text === '' && !time ? mayBeEmpty : text.endsWith('{')
      text = ''
      time = undefined
    }
    const add = (json: string): void => {
      const isInDoubt = json.startsWith(',') && text === '' && !time && mayBeEmpty
      if (isInDoubt) endStep((_, out) => separate(out))
      text += isInDoubt || (json.startsWith(',') && text.endsWith('{')) ? json.slice(1) : json
    }
    for (const part of this.parts) {
      if (isBare && this.optional.has(part)) continue
      if (typeof part === 'function') endStep(part)
      else if (typeof part === 'string') add(part)
      else if (part.name !== 'timestamp') add(memberOf(part, record))
      else {
        add(`,${quote(part.key)}:`)
        time = [text, part]
        text = ''
      }
    }
    endStep(undefined)
    return steps
  }
}

function setTime(encoded: Encoded, record: LogRecord): void {
  for (const step of encoded.steps) {
    if (!step.aroundTime) continue
    const [before, { value }, after] = step.aroundTime
    step.before = fragmentOf(before + jsonOf(value?.(record)) + after)
  }
  encoded.time = record.time
}

export function appendMessage(record: LogRecord, out: ByteBuffer): void {
  const { buffer } = record
  if (buffer) out.appendRange(buffer.json, 0, buffer.detailsStart)
  else out.appendText(record.message)
}

export function appendDetails(record: LogRecord, out: ByteBuffer): void {
  const { buffer } = record
  if (buffer) out.appendRange(buffer.json, buffer.detailsStart, buffer.json.length)
  else out.appendText(record.details)
}

/** Appends the comma before a member, unless that is the first of its object. */
export function separate(out: ByteBuffer): void {
  if (out.bytes[out.length - 1] !== OPEN_BRACE) out.appendByte(COMMA)
}

function jsonOf(value: unknown): string {
  return typeof value === 'string' ? quote(value) : typeof value === 'number' ? `${value}` : toJson(value)
}

function memberOf({ key, value }: CoreField, record: LogRecord): string {
  const given = value?.(record)
  return given === undefined ? '' : `,${quote(key)}:${jsonOf(given)}`
}

function sourceGap(field: CoreField): Gap {
  return (record, out) => {
    const member = record.source === undefined ? '' : memberOf(field, record)
    if (member === '') return
    separate(out)
    out.appendText(member.slice(1))
  }
}

/** Ids that stand side by side, encoded once for all the lines of a run. `slot` is theirs among a trace's. */
function idsGap(fields: readonly CoreField[], slot: number): Gap {
  let labels: Fragment[] | undefined
  const encode = (record: LogRecord, out: ByteBuffer, trace: Trace): void => {
    labels ??= fields.map(({ key }) => fragmentOf(`${quote(key)}:`))
    let start: number | undefined
    for (let i = 0; i < fields.length; i++) {
      const id = fields[i]?.value?.(record) as string | undefined
      if (id === undefined) continue
      separate(out)
      start ??= out.length
      out.append(labels[i] as Fragment)
      out.appendString(id)
    }
    // Many a request has only one line.
    if (trace.encodedIds) trace.encodedIds[slot] = { owner: fields, json: out.fragmentFrom(start ?? out.length) }
    else trace.encodedIds = []
  }
  return (record, out) => {
    const { trace } = record
    const known = trace?.encodedIds?.[slot]
    if (known?.owner !== fields) {
      if (trace) encode(record, out, trace)
    } else if (known.json.length > 0) {
      separate(out)
      out.append(known.json)
    }
  }
}
