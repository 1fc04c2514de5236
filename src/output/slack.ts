import { variable } from '../platform/variables.js'
import { valueAt } from '../record/info.js'
import { inForce } from '../record/policy.js'
import type { LogRecord } from '../record/record.js'
import { Courier, type Parcel, rescue, type Service, type Setback } from './courier.js'
import { Outage } from './outage.js'
import { type Output, type OutputOptions, option, outputOf, type Sink } from './output.js'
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
const couriers = new Map<string, Courier>()

/** Posts `error` and above to Slack, by webhook or by token. A storm of lines becomes one message a second. */
export function slackOutput(options: SlackOutputOptions = {}): SlackOutput {
  option('webhook', options.webhook, readUrl)
  option('apiUrl', options.apiUrl, readUrl)
  const outage = new Outage('slack')

  const dispatch = (parcel: Parcel, channel: unknown): Courier | undefined => {
    try {
      const courier = courierFor(options, typeof channel === 'string' && channel !== '' ? channel : undefined)
      courier.add(parcel)
      outage.recover()
      return courier
    } catch (error) {
      outage.fail(`cannot be used: ${(error as Error).message}`, 1)
      rescue([parcel])
      return undefined
    }
  }
  const send: SlackOutput['send'] = async (channel, text) => {
    const safe = inForce.policy.redaction.inText(String(text)).toWellFormed()
    await pieces(safe)
      .map(piece => dispatch({ line: `${piece}\n`, record: undefined }, channel))
      .at(-1)
      ?.flush()
  }
  const sink: Sink = {
    label: 'slack',
    reach: 'remote',
    formatter: 'string',
    level: 'error',
    put: (line, record) => dispatch({ line, record }, channelOf(record)),
    flush: () => Promise.all([...couriers.values()].map(courier => courier.flush())),
  }
  return Object.assign(outputOf(sink, options, ['webhook', 'token', 'channel', 'apiUrl']), { send })
}

function channelOf(record: LogRecord): unknown {
  return record.details.includes('"slack":') ? valueAt(record.toInfo().details, 'slack.channel') : undefined
}

/** Credentials from code win over those in the environment, and a token with a channel over a webhook. */
function courierFor(options: SlackOutputOptions, routed: string | undefined): Courier {
  const webhook = options.webhook ?? variable('SLACK_WEBHOOK')?.text
  const token = options.token ?? (options.webhook ? undefined : variable('SLACK_TOKEN')?.text)
  const channel = routed ?? options.channel ?? variable('SLACK_CHANNEL')?.text
  if (token && channel) {
    if (/[^!-~]/.test(token)) throw new TypeError('its token has a character that a header cannot hold')
    const api = options.apiUrl ?? variable('SLACK_API_URL')?.text ?? 'https://slack.com/api'
    return courierAt(`${api.replace(/\/$/, '')}/chat.postMessage`, { authorization: `Bearer ${token}` }, channel)
  }
  if (webhook) return courierAt(webhook, {}, undefined)
  throw new TypeError('set NLOGS_SLACK_WEBHOOK, or NLOGS_SLACK_TOKEN with NLOGS_SLACK_CHANNEL')
}

function courierAt(address: string, headers: Endpoint['headers'], channel: string | undefined): Courier {
  const key = `${address} ${headers.authorization} ${channel}`
  let courier = couriers.get(key)
  if (courier) return courier
  for (const [known, { isIdle }] of couriers) if (isIdle && couriers.size >= MOST_CHANNELS) couriers.delete(known)
  if (couriers.size >= MOST_CHANNELS) throw new TypeError(`lines are waiting for ${MOST_CHANNELS} channels already`)
  const url = option('its address', address, readUrl) as URL
  courier = new Courier(slackChannel({ url, headers, timeoutMs: 10_000 }, channel))
  couriers.set(key, courier)
  return courier
}

function slackChannel(endpoint: Endpoint, channel: string | undefined): Service {
  return {
    label: channel === undefined ? 'slack' : `slack (${channel.slice(0, 80)})`,
    lingerMs: 100,
    batchLines: QUEUE_LINES,
    queueLines: QUEUE_LINES,
    paceMs: PACE_MS,
    // Text from `send` is a message of its own.
    pick(waiting: readonly Parcel[]): Parcel[] {
      const text = waiting.findIndex(({ record }) => !record)
      return waiting.slice(0, text === -1 ? undefined : Math.max(text, 1))
    },
    async send(parcels: readonly Parcel[], signal: AbortSignal): Promise<Setback | undefined> {
      const [first] = parcels
      const text = first && !first.record ? inert(first.line.slice(0, -1)) : foldedMessage(parcels)
      const message = { channel, text, mrkdwn: false, unfurl_links: false, unfurl_media: false }
      return setbackIn(await post(endpoint, JSON.stringify(message), signal), channel !== undefined)
    },
  }
}

/** A webhook fails with a status; the Web API also with 200 and `ok: false`. */
function setbackIn({ status, text, retryAfterMs }: Reply, isWebApi: boolean): Setback | undefined {
  const reason = `HTTP ${status} ${text.slice(0, 200)}`.trim()
  if (status === 429 || status >= 500) return { retry: reason, afterMs: retryAfterMs }
  if (status < 200 || status > 299) return { refused: reason }
  if (!isWebApi || /"ok"\s*:\s*true/.test(text)) return undefined
  const error = /"error"\s*:\s*"([^"]{1,200})"/.exec(text)?.[1] ?? reason
  return PASSING_ERRORS.includes(error) ? { retry: error, afterMs: retryAfterMs } : { refused: error }
}
