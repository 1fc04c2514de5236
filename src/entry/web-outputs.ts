// What the browser and the edge have in common: the console, and a clear error for an output that needs more.
import type { BuiltInOutputs } from '../output/built-in.js'
import { printToConsole } from '../output/console-methods.js'
import { type Output, type OutputOptions, outputOf, type Sink } from '../output/output.js'
import { RANK } from '../rules/levels.js'

export function consoleOutput(options: OutputOptions = {}): Output {
  const sink: Sink = {
    label: 'console',
    kind: 'local',
    write: (line, { metadata }) => printToConsole(line.text, metadata.rank),
  }
  return outputOf(sink, options, ['via', 'blocking', 'color', 'journal'])
}

/** The maker of an output that cannot work here. `instead` says what can. */
export function unavailable(name: string, instead: string): () => Output {
  return () => {
    throw new TypeError(`the ${name} output needs Node.js; ${instead}`)
  }
}

export const CONSOLE_OUTPUTS: Omit<BuiltInOutputs, 'stream' | 'file' | 'otlp' | 'slack'> = {
  standard: (_low, _high, options) => consoleOutput(options),
  prepare: () => undefined,
  writeStderr: line => printToConsole(line, RANK.warn),
  stderrColors: () => 0,
}
