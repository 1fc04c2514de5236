import { shared } from '../platform/shared.js'
import { consoleMethodAt } from '../rules/levels.js'

export type ConsoleMethod = 'trace' | 'debug' | 'log' | 'info' | 'warn' | 'error' | 'dir'

/** The methods that `capture` has replaced, while it is on. */
export const originalConsole: Partial<Record<ConsoleMethod, (...args: unknown[]) => void>> = shared(
  'console',
  () => ({}),
)

/** Prints a line through the `console` method for its rank, passing by a capture. */
export function printToConsole(line: string, rank: number): void {
  const method = consoleMethodAt(rank)
  const print = originalConsole[method] ?? console[method]
  print.call(console, line.slice(0, -1))
}
