// What outputs.ts gives, for a browser: the console, and a clear error for whatever needs Node.
import type { ColorDepth } from '../format/themes.js'
import type { ConsoleOutputOptions } from '../output/console.js'
import { printToConsole } from '../output/console-methods.js'
import { type Output, outputOf, type Sink } from '../output/output.js'
import { pollUntil } from '../output/progress.js'
import { RANK } from '../rules/levels.js'

export function consoleOutput(options: ConsoleOutputOptions = {}): Output {
  const sink: Sink = { label: 'console', reach: 'local', put: (line, { site }) => printToConsole(line, site.rank) }
  return outputOf(sink, options, ['via', 'blocking', 'color'])
}

export function standardOutput(_low: string, _high: string, options: ConsoleOutputOptions): Output {
  return consoleOutput(options)
}

export function writeStderr(line: string): void {
  printToConsole(line, RANK.warn)
}

export function stderrColors(): ColorDepth {
  return 0
}

export function prepareStdio(): void {}

/** A page has no exit to act on. */
export function schedule(): void {}

export function reach(goal: number, progress: () => number): Promise<void> {
  return pollUntil(goal, progress, ms => new Promise(resolve => setTimeout(resolve, ms)))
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
