export const LEVEL: unique symbol = Symbol.for('level')
/** The text that a transport writes. */
export const MESSAGE: unique symbol = Symbol.for('message')

export type Info = Record<string | symbol, unknown>

export interface Format {
  readonly options?: unknown
  /** Gives nothing for a line that is to be left out. */
  transform(info: Info, options: unknown): Info | false | undefined
}

export interface Transport {
  readonly format?: Format | undefined
  readonly level?: string
  readonly silent?: boolean
  readonly handleExceptions?: boolean
  /** What a handler of crashes wraps. */
  readonly transport?: Transport
  /** What a `Stream` transport writes to. */
  readonly _stream?: unknown
  emit(event: string, info: unknown): unknown
}

export interface WinstonLogger {
  readonly format: Format
  readonly level: string | undefined
  readonly levels: Readonly<Record<string, number>>
  readonly defaultMeta: Info | null
  readonly transports: readonly Transport[]
}
