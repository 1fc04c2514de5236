import { tracer } from './hop/library.js'

/** What pino asks of the stream that it writes to. */
export interface PinoDestination {
  write(line: string): void
}

/**
 * Makes a pino logger's lines nlogs records, for pino 8 and later. It is for a bundle, or for one logger of several;
 * `NLOGS_CAPTURE=pino` needs no edit. The logger's own level filters first.
 *
 * @example
 * const logger = pino({ level: 'debug' }, destination())
 */
export function destination(): PinoDestination {
  const { pinoDestination } = tracer.bridges
  if (!pinoDestination) throw new Error('nlogs/pino needs the build of nlogs for Node')
  return pinoDestination()
}
