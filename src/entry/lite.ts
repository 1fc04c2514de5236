// nlogs/lite. What is marked internal has no types: it is there for shared files, in a build that swaps nlogs for this.
import { Logger } from '../lite/logger.js'
import { lacks } from '../lite/settings.js'

export type { LoggerOptions } from '../lite/settings.js'
export type { Handle, HandleOptions } from '../logger/handle.js'
export type { LogMethod } from '../logger/logger.js'
export type { Level } from '../rules/levels.js'
export { Logger, Logger as default }

/** @internal */
export class TemplateLogger extends Logger {
  template(): this {
    lacks('template')
    return this
  }
}

/** @internal */
export class NestjsLogger extends Logger {
  verbose: Logger['trace'] = this.trace

  setLogLevels(): void {
    lacks('setLogLevels')
  }
}

/** @internal */
export function template(): () => string {
  lacks('template')
  return () => ''
}

function output(): object {
  lacks('an output')
  const nothing = async (): Promise<void> => undefined
  return { records: [], write: nothing, flush: nothing, close: nothing, send: nothing }
}

/** @internal */
export {
  output as consoleOutput,
  output as fileOutput,
  output as memoryOutput,
  output as otlpOutput,
  output as slackOutput,
  output as streamOutput,
}
