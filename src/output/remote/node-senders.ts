// All that is needed only once a request is made. The build may keep it in a file of its own, with copies of what it
// imports, so none of that may hold state outside the shared slots.

import { nodeClient } from './http/node-client.js'
import { otlpSender } from './otlp/sender.js'
import type { OtlpSettings } from './otlp/settings.js'
import type { Sender } from './queue/transport.js'
import { type SlackDestination, slackSender } from './slack/sender.js'

export const otlp = (settings: OtlpSettings): Sender => otlpSender(nodeClient, settings)

export const slack = (destination: SlackDestination): Sender => slackSender(nodeClient, destination)
