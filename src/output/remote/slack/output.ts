import { Outage } from '../../../diagnostics/outage.js'
import { active } from '../../../encoder/config.js'
import { TextLine } from '../../../format/line.js'
import { valueAt } from '../../../record/info.js'
import type { LogRecord } from '../../../record/record.js'
import { option } from '../../../settings/values.js'
import { variable } from '../../../settings/variables.js'
import { outputOf, type Sink } from '../../output.js'
import { type Endpoint, readUrl } from '../http/endpoint.js'
import { type Exporter, type ExporterClass, fallBackToStderr } from '../queue/exporter.js'
import type { QueuedLine, Sender } from '../queue/transport.js'
import { pieces } from './message.js'
import type { SlackOutput, SlackOutputOptions } from './options.js'
import type { SlackDestination } from './sender.js'

/** What the output needs of its platform. */
export interface SlackPlatform {
  readonly Exporter: ExporterClass
  slackSender(destination: SlackDestination): Sender | Promise<Sender>
}

interface Address {
  readonly href: string
  readonly headers: Endpoint['headers']
  readonly channel: string | undefined
}

/** Slack allows about one message a second in a channel. */
const PACE_MS = 1000
const QUEUE_LINES = 100_000
const MAX_CHANNELS = 100

/** One for each destination, whichever outputs post there, since the rate limit is the destination's. */
const exporters = new Map<string, Exporter>()

export function createSlackOutput(platform: SlackPlatform, options: SlackOutputOptions): SlackOutput {
  option('webhook', options.webhook, readUrl)
  option('apiUrl', options.apiUrl, readUrl)
  const outage = new Outage('slack')

  const dispatch = (queued: QueuedLine, channel: unknown): Exporter | undefined => {
    try {
      const routed = typeof channel === 'string' && channel !== '' ? channel : undefined
      const exporter = exporterFor(platform, addressOf(options, routed))
      exporter.add(queued)
      outage.recover()
      return exporter
    } catch (error) {
      outage.fail(`cannot be used: ${(error as Error).message}`, 1)
      fallBackToStderr([queued])
      return undefined
    }
  }
  const send: SlackOutput['send'] = async (channel, text) => {
    const safe = active.encoding.redaction.inText(String(text)).toWellFormed()
    await pieces(safe)
      .map(piece => dispatch({ line: new TextLine(`${piece}\n`), length: piece.length, record: undefined }, channel))
      .at(-1)
      ?.flush()
  }
  const sink: Sink = {
    label: 'slack',
    kind: 'remote',
    formatter: 'string',
    level: 'error',
    write: (line, record) => dispatch({ line, length: line.text.length, record: record.keep() }, channelOf(record)),
    flush: () => Promise.all([...exporters.values()].map(exporter => exporter.flush())),
  }
  return Object.assign(outputOf(sink, options, ['webhook', 'token', 'channel', 'apiUrl']), { send })
}

function channelOf(record: LogRecord): unknown {
  return record.details.includes('"slack":') ? valueAt(record.toInfo().details, 'slack.channel') : undefined
}

/** Credentials from code win over those in the environment, and a token with a channel over a webhook. */
function addressOf(options: SlackOutputOptions, routed: string | undefined): Address {
  const webhook = options.webhook ?? variable('SLACK_WEBHOOK')?.text
  const token = options.token ?? (options.webhook ? undefined : variable('SLACK_TOKEN')?.text)
  const channel = routed ?? options.channel ?? variable('SLACK_CHANNEL')?.text
  if (token && channel) {
    if (/[^!-~]/.test(token)) throw new TypeError('its token has a character that a header cannot hold')
    const api = options.apiUrl ?? variable('SLACK_API_URL')?.text ?? 'https://slack.com/api'
    return {
      href: `${api.replace(/\/$/, '')}/chat.postMessage`,
      headers: { authorization: `Bearer ${token}` },
      channel,
    }
  }
  if (webhook) return { href: webhook, headers: {}, channel: undefined }
  throw new TypeError('set NLOGS_SLACK_WEBHOOK, or NLOGS_SLACK_TOKEN with NLOGS_SLACK_CHANNEL')
}

function exporterFor(platform: SlackPlatform, { href, headers, channel }: Address): Exporter {
  const key = `${href} ${headers.authorization} ${channel}`
  let exporter = exporters.get(key)
  if (exporter) return exporter
  for (const [known, { isIdle }] of exporters) if (isIdle && exporters.size >= MAX_CHANNELS) exporters.delete(known)
  if (exporters.size >= MAX_CHANNELS) throw new TypeError(`lines are waiting for ${MAX_CHANNELS} channels already`)
  const url = option('its address', href, readUrl) as URL
  exporter = new platform.Exporter({
    label: channel === undefined ? 'slack' : `slack (${channel.slice(0, 80)})`,
    lingerMs: 100,
    batchLines: QUEUE_LINES,
    queueLines: QUEUE_LINES,
    paceMs: PACE_MS,
    createSender: () => platform.slackSender({ endpoint: { url, headers, timeoutMs: 10_000 }, channel }),
  })
  exporters.set(key, exporter)
  return exporter
}
