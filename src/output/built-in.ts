import type { ColorDepth } from '../format/text/themes.js'
import { RANK } from '../rules/levels.js'
import type { Output, StreamName } from './output.js'

/** The outputs of one platform. A maker reads its own options, and throws a TypeError where its output cannot work. */
export interface BuiltInOutputs {
  /** Sends lines below `warn` to `low`, and the rest to `high`. */
  standard(low: StreamName, high: StreamName, options: object): Output
  stream(stream: object): Output
  file(path: string | { readonly href: string }, options: object): Output
  otlp(options: object): Output
  slack(options: object): Output
  /** Called whenever a logger is made, ahead of its first line. */
  prepare(): void
  writeStderr(line: string, rank: number): void
  stderrColors(): ColorDepth
}

/** Set by the entry point as it loads, so that nothing below it names a platform. */
export let builtIn: BuiltInOutputs

export function useOutputs(outputs: BuiltInOutputs): void {
  builtIn = outputs
}

/** For nlogs' own warnings, and for lines that their output could not take. Never throws. */
export function writeStderr(line: string, rank: number = RANK.warn): void {
  try {
    builtIn.writeStderr(line, rank)
  } catch {
    // There is nowhere left to say it.
  }
}
