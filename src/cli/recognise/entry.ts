import { type LogInfo, put } from '../../record/info.js'

export type Data = Record<string, unknown>

/** What every line that is read has, whether or not it holds a record. */
abstract class Line {
  /** The text as the file has it, which may be several lines. */
  raw = ''
  /** The same object for all the entries of one `raw`, where that holds several. */
  batch: object | undefined = undefined
  /** The other fields of the envelope around it. */
  envelope: Data | undefined = undefined
  /** Its place in a merge: its time, or that of the record before it. */
  order = -Infinity
  /** Among matches and their context, lines were left out before it. */
  isAfterGap = false
}

/** A record. */
export class ParsedRecord extends Line {
  /** The record's keys and values as the file has them, unless `raw` is JSON of one of our shapes. */
  fields: Data | undefined = undefined
  /** `09:30:00.000`, for a line that has a time of day and no date. */
  clock: string | undefined = undefined
  /** Why its date could not be read, as in "the date has no year". */
  doubt: string | undefined = undefined
  /** It is in one of our JSON shapes that have the details beside the core fields. */
  isFlat = false
  /** A prefix or an envelope gave it its service. */
  isNamedOutside = false

  constructor(
    readonly info: LogInfo,
    /** `NaN` for a record without a time. */
    public time: number,
    /** `undefined` for a level that is not known here, or is missing. */
    public rank: number | undefined,
  ) {
    super()
  }
}

/** A line that is no record. Only an envelope gives it a time or a service. */
export class PlainLine extends Line {
  readonly info: undefined = undefined

  constructor(
    readonly text: string,
    readonly time: number = Number.NaN,
    readonly service: string = '',
  ) {
    super()
  }
}

export type Entry = ParsedRecord | PlainLine

/** What a prefix or an envelope says of the line inside it. It counts only where the record itself is silent. */
export interface Wrapper {
  readonly time?: unknown
  readonly level?: unknown
  readonly service?: string | undefined
  readonly category?: string | undefined
  readonly traceId?: string | undefined
  readonly spanId?: string | undefined
  /** Fields that belong to the record, though they stood outside it. */
  readonly details?: Data | undefined
  readonly envelope?: Data | undefined
}

/** The category of a record that names neither one nor a service. */
export const NO_CATEGORY = 'default'

/** A record with nothing known, whose keys are in the order in which `--format json` gives them. */
export function emptyInfo(): LogInfo {
  const meta: Partial<LogInfo['meta']> = {
    timestamp: undefined,
    level: 'info',
    category: undefined,
    project: undefined,
    service: '',
    module: undefined,
    hostname: '',
    pid: 0,
    traceId: undefined,
    spanId: undefined,
    parentSpanId: undefined,
    source: undefined,
  }
  return { message: '', meta, details: {} } as LogInfo
}

/** Adds a field and overwrites none: a key that is taken gets a leading `_`, and then a number. */
export function keep(details: Data, key: string, value: unknown): void {
  if (details[key] === undefined) details[key] = value
  else put(details, freeKey(key, Object.hasOwn.bind(Object, details)), value)
}

/** `key`, `_key`, `_key2`, `_key3`: the first that is free, found by bisection so that many repeats stay cheap. */
export function freeKey(key: string, isTaken: (key: string) => boolean): string {
  const nth = (n: number): string => (n === 0 ? key : n === 1 ? `_${key}` : `_${key}${n}`)
  let [taken, free] = [-1, 0]
  while (isTaken(nth(free))) [taken, free] = [free, free * 2 + 1]
  while (free - taken > 1) {
    const middle = (taken + free) >> 1
    if (isTaken(nth(middle))) taken = middle
    else free = middle
  }
  return nth(free)
}
