import type { Renames } from '../../format/renames.js'
import { SHAPES } from '../../format/shapes.js'
import { type Dialect, dialectsFor, readIncomplete, readOwn } from './dialects.js'
import { type Data, keep, NO_CATEGORY, type ParsedRecord, type Wrapper } from './entry.js'
import { recognise } from './fields.js'
import { readLevel } from './levels.js'
import { type Name, nameOf } from './names.js'
import { readTime } from './times.js'

/** From parsed fields to a record: by the exact keys of our own shapes, else by the names that loggers use. */
export class Recogniser {
  private readonly dialects: readonly Dialect[]
  private readonly renamed = new Map<string, Name>()

  constructor(renames: Renames) {
    this.dialects = dialectsFor(renames)
    const fields = Object.values(SHAPES).flatMap(({ core }) => core)
    for (const [from, to] of renames) {
      const field = fields.find(({ name }) => name === from) ?? fields.find(({ key }) => key === from)
      const name = field && nameOf(field.name)
      if (name && to !== null) this.renamed.set(to, { ...name, priority: -1 })
    }
  }

  own(data: Data): ParsedRecord | undefined {
    return readOwn(data, this.dialects)
  }

  foreign(data: Data, wrapper?: Wrapper): ParsedRecord | undefined {
    return readIncomplete(data, this.dialects) ?? recognise(data, this.renamed, wrapper)
  }
}

/** Gives a record what it lacks and its wrapper has. */
export function complete(record: ParsedRecord, wrapper: Wrapper): void {
  const { meta, details } = record.info
  if (Number.isNaN(record.time) && wrapper.time !== undefined) {
    const time = readTime(wrapper.time)
    if (typeof time === 'number' && !Number.isNaN(time)) {
      Object.assign(record, { time, clock: undefined, doubt: undefined })
      meta.timestamp = new Date(time)
    } else if (record.clock === undefined) {
      keep(details, 'time', wrapper.time)
      if (typeof time === 'string') record.doubt ??= `${time} (${JSON.stringify(wrapper.time)})`
    }
  }
  const level = meta.level === '' ? readLevel(wrapper.level, 'severity') : undefined
  if (level) [meta.level, record.rank] = [level.name, level.rank]
  const hasCategory = meta.category !== (meta.service || NO_CATEGORY)
  if (meta.service === '' && wrapper.service) {
    meta.service = wrapper.service
    record.isNamedOutside = true
  }
  if (!hasCategory) meta.category = wrapper.category || meta.service || NO_CATEGORY
  meta.traceId ??= wrapper.traceId
  meta.spanId ??= wrapper.spanId
  for (const [key, value] of Object.entries(wrapper.details ?? {})) keep(details, key, value)
  record.envelope = wrapper.envelope
}
