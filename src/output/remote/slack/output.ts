import { Outage } from '../../../diagnostics/outage.js'
import { active } from '../../../encoder/config.js'
import { TextLine } from '../../../format/line.js'
import { valueAt } from '../../../record/info.js'
import type { LogRecord } from '../../../record/record.js'
import { option } from '../../../settings/values.js'
import { variable } from '../../../settings/variables.js'
import { type Output, type OutputOptions, outputOf, type Sink } from '../../output.js'
import { type Endpoint, readUrl } from '../http/endpoint.js'
import { Exporter } from '../queue/exporter.js'
import { fallBackToStderr } from '../queue/line-queue.js'
import type { QueuedLine } from '../queue/transport.js'
import { pieces } from './message.js'
import { slackSender } from './sender.js'

/** What `slackOutput` takes: a webhook, or a token with a channel. */
export interface SlackOutputOptions extends OutputOptions {
  /** An incoming webhook's URL. Default `NLOGS_SLACK_WEBHOOK`. */
  webhook?: string | undefined
  /** A token with the `chat:write` scope. Default `NLOGS_SLACK_TOKEN`. */
  token?: string | undefined
  /** Where a token posts, unless a record has a `slack: { channel }` field. Default `NLOGS_SLACK_CHANNEL`. */
  channel?: string | undefined
  /** The Web API's base URL. Default `NLOGS_SLACK_API_URL`, else `https://slack.com/api`. */
  apiUrl?: string | undefined
}

/** An output that can also send text of your own. */
export interface SlackOutput extends Output {
  /** Sends plain text, and settles once it is delivered or given up. A webhook posts to its own channel only. */
  send(channel: string, text: string): Promise<void>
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

/** Posts `error` and above to Slack, by webhook or by token. A storm of lines becomes one message a second. */
export function slackOutput(options: SlackOutputOptions = {}): SlackOutput {
  option('webhook', options.webhook, readUrl)
  option('apiUrl', options.apiUrl, readUrl)
  const outage = new Outage('slack')

  const dispatch = (queued: QueuedLine, channel: unknown): Exporter | undefined => {
    try {
      const routed = typeof channel === 'string' && channel !== '' ? channel : undefined
      const exporter = exporterFor(addressOf(options, routed))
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

function exporterFor({ href, headers, channel }: Address): Exporter {
  const key = `${href} ${headers.authorization} ${channel}`
  let exporter = exporters.get(key)
  if (exporter) return exporter
  for (const [known, { isIdle }] of exporters) if (isIdle && exporters.size >= MAX_CHANNELS) exporters.delete(known)
  if (exporters.size >= MAX_CHANNELS) throw new TypeError(`lines are waiting for ${MAX_CHANNELS} channels already`)
  const url = option('its address', href, readUrl) as URL
  exporter = new Exporter({
    label: channel === undefined ? 'slack' : `slack (${channel.slice(0, 80)})`,
    lingerMs: 100,
    batchLines: QUEUE_LINES,
    queueLines: QUEUE_LINES,
    paceMs: PACE_MS,
    send: slackSender({ url, headers, timeoutMs: 10_000 }, channel),
  })
  exporters.set(key, exporter)
  return exporter
}
