// Takes the lines of other loggers. The build keeps all of this folder out of the main file until it is asked for.
import { capturePino } from './pino/capture.js'
import { PinoDestination } from './pino/line.js'
import { captureWinston } from './winston/capture.js'

const captured = new Set<string>()

/** What is installed stays, and passes lines on for as long as the settings do not name the library. */
export function capture(library: 'pino' | 'winston'): void {
  if (captured.has(library)) return
  captured.add(library)
  if (library === 'pino') capturePino()
  else captureWinston()
}

export function pinoDestination(): { write(line: string): void } {
  return new PinoDestination()
}
