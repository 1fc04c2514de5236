import { armCapture } from '../logger/capture.js'
import { useOutputs } from '../output/built-in.js'
import type { Output } from '../output/output.js'
import { CONSOLE_OUTPUTS, unavailable } from './web-outputs.js'

export * from './api.js'
export { Logger as default } from './api.js'
export { consoleOutput } from './web-outputs.js'

const INSTEAD = 'a browser has the console, memory and your own outputs'

export const fileOutput: () => Output = unavailable('file', INSTEAD)
export const otlpOutput: () => Output = unavailable('otlp', INSTEAD)
export const slackOutput: () => Output = unavailable('slack', INSTEAD)
export const streamOutput: () => Output = unavailable('stream', INSTEAD)

useOutputs({ ...CONSOLE_OUTPUTS, stream: streamOutput, file: fileOutput, otlp: otlpOutput, slack: slackOutput })
armCapture()
