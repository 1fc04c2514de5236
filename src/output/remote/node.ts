// The remote outputs of Node, Bun and Deno.
import { readFileSync } from 'node:fs'
import type { Output } from '../output.js'
import type { OtlpOutputOptions } from './otlp/options.js'
import { createOtlpOutput, type OtlpPlatform } from './otlp/output.js'
import { BackgroundExporter } from './queue/background-exporter.js'
import type { SlackOutput, SlackOutputOptions } from './slack/options.js'
import { createSlackOutput, type SlackPlatform } from './slack/output.js'

export type { OtlpOutputOptions, SlackOutput, SlackOutputOptions }

const loadSenders = () => import('./node-senders.js')

const NODE: OtlpPlatform & SlackPlatform = {
  Exporter: BackgroundExporter,
  readFile: path => readFileSync(path, 'utf8'),
  otlpSender: async settings => (await loadSenders()).otlp(settings),
  slackSender: async destination => (await loadSenders()).slack(destination),
}

/** Sends records to an OpenTelemetry receiver over OTLP/HTTP, set up by the standard `OTEL_*` variables. */
export function otlpOutput(options: OtlpOutputOptions = {}): Output {
  return createOtlpOutput(NODE, options)
}

/** Posts `error` and above to Slack, by webhook or by token. A storm of lines becomes one message a second. */
export function slackOutput(options: SlackOutputOptions = {}): SlackOutput {
  return createSlackOutput(NODE, options)
}
