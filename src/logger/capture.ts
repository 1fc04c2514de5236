import { appCategory } from '../category/files.js'
import { type Config, readCapture } from '../config/config.js'
import { configState, current } from '../config/current.js'
import { crashedRun, within } from '../context/run.js'
import { type ConsoleMethod, originalConsole } from '../output/console-methods.js'
import { watchCrashes, watchRejections } from '../platform/crashes.js'
import { preload } from '../platform/preload.js'
import { variable } from '../settings/variables.js'
import { emit, nesting } from './emit.js'
import { LoggerState } from './state.js'

const LEVEL_OF: Readonly<Record<ConsoleMethod, string>> = {
  trace: 'trace',
  debug: 'debug',
  log: 'log',
  dir: 'log',
  info: 'info',
  warn: 'warn',
  error: 'error',
}

/** What takes other loggers' lines. Node's entry supplies it, and loads it at the first call. */
export interface Bridges {
  capture(library: 'pino' | 'winston'): void
  pinoDestination(): { write(line: string): void }
}

export const bridges: Partial<Bridges> = {}

const replacements = new Map<ConsoleMethod, (...args: unknown[]) => void>()

/**
 * Starts watching, for the first copy of nlogs that asks. A crash or a `console.log` can come before the first line,
 * so this looks at `NLOGS_CAPTURE` alone and leaves the rest of the environment unread.
 */
export function armCapture(): void {
  if (!configState.onChange) {
    configState.onChange = followConfig
    watchCrashes(logCrash)
    // `nlogs/register` asks only after it has loaded this.
    void Promise.resolve().then(() => preload.capturesCrashes && watchRejections(logCrash))
  }
  if (!configState.config) configState.onChange(undefined)
}

function followConfig(config: Config | undefined): void {
  const capture = config ? config.capture : readCapture(variable('CAPTURE')?.text ?? 'off', () => undefined)
  if (capture?.includes('crashes') || preload.capturesCrashes) watchRejections(logCrash)
  for (const name of capture ?? []) if (name === 'pino' || name === 'winston') bridges.capture?.(name)
  const isWanted = capture?.includes('console') ?? false
  for (const method of Object.keys(LEVEL_OF) as ConsoleMethod[]) {
    if (isWanted && !originalConsole[method]) replace(method)
    // If other code has wrapped ours since, ours stays in its chain and passes calls on.
    else if (!isWanted && console[method] === replacements.get(method)) restore(method)
  }
}

function replace(method: ConsoleMethod): void {
  const original = console[method] as (...args: unknown[]) => void
  const state = new LoggerState(appCategory('console'), undefined, undefined)
  const replacement = (...args: unknown[]): void => {
    // Inside a log call, it is an output or a formatter that prints.
    if (nesting.depth > 0 || !current().capture?.includes('console')) original.apply(console, args)
    else emit(state, { name: LEVEL_OF[method] }, argumentsOf(method, args, replacement), replacement)
  }
  originalConsole[method] = original
  replacements.set(method, replacement)
  console[method] = replacement
}

function restore(method: ConsoleMethod): void {
  Object.assign(console, { [method]: originalConsole[method] })
  originalConsole[method] = undefined
}

function argumentsOf(method: ConsoleMethod, args: unknown[], entry: () => void): unknown[] {
  // The second argument of `dir` is display options.
  if (method === 'dir') return args.slice(0, 1)
  if (method !== 'trace') return args
  const trace = { name: 'Trace', message: '', stack: '' }
  Error.captureStackTrace?.(trace, entry)
  return [...args, { trace }]
}

function capturesCrashes(capture: Config['capture']): boolean {
  return capture?.includes('crashes') || (preload.capturesCrashes && capture?.length !== 0)
}

function logCrash(error: unknown, isRejection: boolean, isFatal: boolean): void {
  if (!capturesCrashes(current().capture)) return
  const state = new LoggerState(appCategory('process'), undefined, undefined)
  const args = [
    `${isRejection ? 'unhandled rejection' : 'uncaught exception'}: ${typeof error === 'object' ? '%o' : '%s'}`,
    error,
  ]
  within(crashedRun(), () => emit(state, { name: isFatal ? 'fatal' : 'error' }, args, logCrash))
}
