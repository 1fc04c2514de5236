import { capture, pinoDestination } from '../bridges/bridges.js'
import { armCapture, bridges } from '../logger/capture.js'
import { useOutputs } from '../output/built-in.js'
import { NODE_OUTPUTS } from './node-outputs.js'

export { type FileOutputOptions, fileOutput } from '../output/file/file.js'
export type { OtlpOutputOptions } from '../output/remote/otlp/output.js'
export { otlpOutput, slackOutput } from '../output/remote/outputs.js'
export type { SlackOutput, SlackOutputOptions } from '../output/remote/slack/output.js'
export { type ConsoleOutputOptions, consoleOutput } from '../output/stream/console.js'
export { type StreamOutputOptions, streamOutput } from '../output/stream/stream.js'
export * from './api.js'
export { Logger as default } from './api.js'

useOutputs(NODE_OUTPUTS)
Object.assign(bridges, { capture, pinoDestination })
armCapture()
