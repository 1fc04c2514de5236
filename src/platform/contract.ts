// All that different versions of nlogs share. A key here may be added, and never changed or removed.
import type { Storage } from './host.js'

export interface TraceIds {
  readonly traceId: string
  readonly spanId?: string | undefined
  readonly parentSpanId?: string | undefined
}

/** The ids that other services know this work by. */
export interface SpanContext extends TraceIds {
  /** The W3C flags byte. */
  readonly flags: number
  readonly state?: string | undefined
}

export interface RunData extends TraceIds {
  readonly span: SpanContext
  /** As the app gave them, not yet redacted. To add one, replace the object. */
  details: Readonly<Record<string, unknown>> | undefined
}

interface Contract {
  runs?: Storage<RunData | undefined>
  /** By descriptor, the rest of a half-written line. Whoever writes there next writes this first. */
  readonly unfinished: Record<number, Uint8Array | undefined>
}

const KEY: unique symbol = Symbol.for('nlogs.contract')

const holder = globalThis as { [KEY]?: Contract }
holder[KEY] ??= { unfinished: {} }

export const contract: Contract = holder[KEY]
