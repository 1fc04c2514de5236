import { configState, configure } from '../config/current.js'
import { warnOnce } from '../diagnostics/warnings.js'
import { armCapture } from '../logger/capture.js'
import { useOutputs } from '../output/built-in.js'
import type { Output } from '../output/output.js'
import * as remote from '../output/remote/outputs.js'
import { flushThroughWaitUntil } from '../output/wait-until.js'
import { asyncContext } from '../platform/async-context.edge.js'
import { useBindings } from '../platform/bindings.edge.js'
import { IS_EDGE } from '../platform/host.js'
import { invocations } from '../platform/invocation.js'
import { CONSOLE_OUTPUTS, unavailable } from './web-outputs.js'

export * from './api.js'
export { Logger as default } from './api.js'
export { consoleOutput } from './web-outputs.js'

const INSTEAD = 'an edge runtime has the console, otlp, slack, memory and your own outputs'

export const fileOutput: () => Output = unavailable('file', INSTEAD)
export const streamOutput: () => Output = unavailable('stream', INSTEAD)
export const otlpOutput: typeof remote.otlpOutput = options => flushThroughWaitUntil(remote.otlpOutput(options))
export const slackOutput: typeof remote.slackOutput = options => flushThroughWaitUntil(remote.slackOutput(options))

useOutputs({ ...CONSOLE_OUTPUTS, stream: streamOutput, file: fileOutput, otlp: otlpOutput, slack: slackOutput })
armCapture()

invocations.onBindings = bindings => {
  if (!useBindings(bindings)) return
  // A line logged while the module loaded has had the settings read without them.
  if (configState.config) configure({})
  else armCapture()
}

asyncContext.onMissing = () => {
  if (!IS_EDGE) return
  warnOnce(
    'this runtime has no AsyncLocalStorage, so lines after an await have no trace id; ' +
      'on Cloudflare Workers, add nodejs_als or nodejs_compat to compatibility_flags',
  )
}
