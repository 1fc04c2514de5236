import { armCapture } from '../logger/capture.js'
import { useOutputs } from '../output/built-in.js'
import { printToConsole } from '../output/console-methods.js'
import { type Output, type OutputOptions, outputOf, type Sink } from '../output/output.js'
import { RANK } from '../rules/levels.js'

export * from './api.js'
export { Logger as default } from './api.js'

export function consoleOutput(options: OutputOptions = {}): Output {
  const sink: Sink = {
    label: 'console',
    kind: 'local',
    write: (line, { metadata }) => printToConsole(line, metadata.rank),
  }
  return outputOf(sink, options, ['via', 'blocking', 'color'])
}

export const fileOutput: () => Output = missing('file')
export const otlpOutput: () => Output = missing('otlp')
export const slackOutput: () => Output = missing('slack')
export const streamOutput: () => Output = missing('stream')

function missing(name: string): () => never {
  return () => {
    throw new TypeError(`the ${name} output needs Node.js; a browser has the console, memory and your own outputs`)
  }
}

useOutputs({
  standard: (_low, _high, options) => consoleOutput(options),
  stream: streamOutput,
  file: fileOutput,
  otlp: otlpOutput,
  slack: slackOutput,
  prepare: () => undefined,
  writeStderr: line => printToConsole(line, RANK.warn),
  stderrColors: () => 0,
})
armCapture()
