// pino keeps its state under symbols that are private to each copy of it. They have had these names since version 8.

const NAMES = [
  'write',
  'setLevel',
  'stream',
  'chindings',
  'lsCache',
  'messageKey',
  'errorKey',
  'nestedKey',
  'serializers',
  'stringifiers',
  'formatters',
  'hooks',
] as const

export type Keys = Readonly<Record<(typeof NAMES)[number], symbol>>

export interface PinoLogger {
  readonly version: string
  readonly levels: { readonly labels: Record<number, string>; readonly values: Record<string, number> }
  [key: string | symbol]: unknown
}

export const METADATA: unique symbol = Symbol.for('pino.metadata')

/** What pino tells a stream with `METADATA` before each line. */
export class LineFacts {
  lastLevel: number | undefined = undefined
  lastObj: Record<string, unknown> | undefined = undefined
  lastMsg: unknown = undefined
  lastTime: string | undefined = undefined
  lastLogger: PinoLogger | undefined = undefined
}

export interface PinoStream {
  readonly [METADATA]?: boolean
  write(line: string): unknown
}

/** Finds the symbols of a logger, or of the prototype that all of one copy's loggers share. */
export function keysOf(logger: object): Keys {
  const symbols: symbol[] = []
  for (let at: object | null = logger; at; at = Object.getPrototypeOf(at))
    symbols.push(...Object.getOwnPropertySymbols(at))
  return Object.fromEntries(
    NAMES.map(name => [name, symbols.find(({ description }) => description === `pino.${name}`)]),
  ) as Keys
}

/** The logger itself or the ancestor that has this property. */
export function holderOf(logger: PinoLogger, key: PropertyKey): PinoLogger {
  let holder = logger
  while (!Object.hasOwn(holder, key)) holder = Object.getPrototypeOf(holder)
  return holder
}
