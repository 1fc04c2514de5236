// The remote outputs of a runtime that has `fetch`, and runs code only on behalf of a request.
import type { Output } from '../output.js'
import { fetchClient } from './http/fetch-client.js'
import type { OtlpOutputOptions } from './otlp/options.js'
import { createOtlpOutput, type OtlpPlatform } from './otlp/output.js'
import { otlpSender } from './otlp/sender.js'
import { FlushExporter } from './queue/flush-exporter.js'
import type { SlackOutput, SlackOutputOptions } from './slack/options.js'
import { createSlackOutput, type SlackPlatform } from './slack/output.js'
import { slackSender } from './slack/sender.js'

const EDGE: OtlpPlatform & SlackPlatform = {
  Exporter: FlushExporter,
  readFile(): never {
    throw new TypeError('this runtime has no files, and its fetch takes no certificates')
  },
  otlpSender: settings => otlpSender(fetchClient, settings),
  slackSender: destination => slackSender(fetchClient, destination),
}

/** Queues records for an OpenTelemetry receiver. `Logger.flush()` sends them. */
export function otlpOutput(options: OtlpOutputOptions = {}): Output {
  return createOtlpOutput(EDGE, options)
}

/** Queues `error` and above for Slack. `Logger.flush()` sends them. */
export function slackOutput(options: SlackOutputOptions = {}): SlackOutput {
  return createSlackOutput(EDGE, options)
}
