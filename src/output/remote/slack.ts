import { Outage } from '../../diagnostics/outage.js'
import { active } from '../../record/encoder-config.js'
import { valueAt } from '../../record/info.js'
import type { LogRecord } from '../../record/record.js'
import { option } from '../../settings/values.js'
import { variable } from '../../settings/variables.js'
import { type Output, type OutputOptions, outputOf, type Sink } from '../output.js'
import { Exporter, type ExportFailure, fallBackToStderr, type QueuedLine, type Transport } from './exporter.js'
import { type Endpoint, post, type Reply, readUrl } from './post.js'
import { foldedMessage, inert, pieces } from './slack-message.js'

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

/** Slack allows about one message a second in a channel. */
const PACE_MS = 1000
const QUEUE_LINES = 100_000
const MOST_CHANNELS = 100
const PASSING_ERRORS: readonly unknown[] = ['ratelimited', 'rate_limited', 'service_unavailable', 'request_timeout']

/** One for each destination, whichever outputs post there, since the rate limit is the destination's. */
const exporters = new Map<string, Exporter>()

/** Posts `error` and above to Slack, by webhook or by token. A storm of lines becomes one message a second. */
export function slackOutput(options: SlackOutputOptions = {}): SlackOutput {
  option('webhook', options.webhook, readUrl)
  option('apiUrl', options.apiUrl, readUrl)
  const outage = new Outage('slack')

  const dispatch = (queued: QueuedLine, channel: unknown): Exporter | undefined => {
    try {
      const exporter = exporterFor(options, typeof channel === 'string' && channel !== '' ? channel : undefined)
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
      .map(piece => dispatch({ line: `${piece}\n`, record: undefined }, channel))
      .at(-1)
      ?.flush()
  }
  const sink: Sink = {
    label: 'slack',
    kind: 'remote',
    formatter: 'string',
    level: 'error',
    write: (line, record) => dispatch({ line, record }, channelOf(record)),
    flush: () => Promise.all([...exporters.values()].map(exporter => exporter.flush())),
  }
  return Object.assign(outputOf(sink, options, ['webhook', 'token', 'channel', 'apiUrl']), { send })
}

function channelOf(record: LogRecord): unknown {
  return record.details.includes('"slack":') ? valueAt(record.toInfo().details, 'slack.channel') : undefined
}

/** Credentials from code win over those in the environment, and a token with a channel over a webhook. */
function exporterFor(options: SlackOutputOptions, routed: string | undefined): Exporter {
  const webhook = options.webhook ?? variable('SLACK_WEBHOOK')?.text
  const token = options.token ?? (options.webhook ? undefined : variable('SLACK_TOKEN')?.text)
  const channel = routed ?? options.channel ?? variable('SLACK_CHANNEL')?.text
  if (token && channel) {
    if (/[^!-~]/.test(token)) throw new TypeError('its token has a character that a header cannot hold')
    const api = options.apiUrl ?? variable('SLACK_API_URL')?.text ?? 'https://slack.com/api'
    return exporterAt(`${api.replace(/\/$/, '')}/chat.postMessage`, { authorization: `Bearer ${token}` }, channel)
  }
  if (webhook) return exporterAt(webhook, {}, undefined)
  throw new TypeError('set NLOGS_SLACK_WEBHOOK, or NLOGS_SLACK_TOKEN with NLOGS_SLACK_CHANNEL')
}

function exporterAt(address: string, headers: Endpoint['headers'], channel: string | undefined): Exporter {
  const key = `${address} ${headers.authorization} ${channel}`
  let exporter = exporters.get(key)
  if (exporter) return exporter
  for (const [known, { isIdle }] of exporters) if (isIdle && exporters.size >= MOST_CHANNELS) exporters.delete(known)
  if (exporters.size >= MOST_CHANNELS) throw new TypeError(`lines are waiting for ${MOST_CHANNELS} channels already`)
  const url = option('its address', address, readUrl) as URL
  exporter = new Exporter(slackChannel({ url, headers, timeoutMs: 10_000 }, channel))
  exporters.set(key, exporter)
  return exporter
}

function slackChannel(endpoint: Endpoint, channel: string | undefined): Transport {
  return {
    label: channel === undefined ? 'slack' : `slack (${channel.slice(0, 80)})`,
    lingerMs: 100,
    batchLines: QUEUE_LINES,
    queueLines: QUEUE_LINES,
    paceMs: PACE_MS,
    // Text from `send` is a message of its own.
    pick(waiting: readonly QueuedLine[]): QueuedLine[] {
      const text = waiting.findIndex(({ record }) => !record)
      return waiting.slice(0, text === -1 ? undefined : Math.max(text, 1))
    },
    async send(batch: readonly QueuedLine[], signal: AbortSignal): Promise<ExportFailure | undefined> {
      const [first] = batch
      const text = first && !first.record ? inert(first.line.slice(0, -1)) : foldedMessage(batch)
      const message = { channel, text, mrkdwn: false, unfurl_links: false, unfurl_media: false }
      return failureIn(await post(endpoint, JSON.stringify(message), signal), channel !== undefined)
    },
  }
}

/** A webhook fails with a status; the Web API also with 200 and `ok: false`. */
function failureIn({ status, text, retryAfterMs }: Reply, isWebApi: boolean): ExportFailure | undefined {
  const reason = `HTTP ${status} ${text.slice(0, 200)}`.trim()
  if (status === 429 || status >= 500) return { retry: reason, afterMs: retryAfterMs }
  if (status < 200 || status > 299) return { refused: reason }
  if (!isWebApi || /"ok"\s*:\s*true/.test(text)) return undefined
  const error = /"error"\s*:\s*"([^"]{1,200})"/.exec(text)?.[1] ?? reason
  return PASSING_ERRORS.includes(error) ? { retry: error, afterMs: retryAfterMs } : { refused: error }
}
