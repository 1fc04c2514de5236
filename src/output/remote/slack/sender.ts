import type { Endpoint } from '../http/endpoint.js'
import { post, type Reply } from '../http/post.js'
import type { Outcome, Sender } from '../queue/transport.js'
import { foldedMessage, inert } from './message.js'

/** The Web API warns of a missing charset. */
const HEADERS = { 'content-type': 'application/json; charset=utf-8' }

/** The Web API's errors that are of Slack's own making, and pass. */
const TRANSIENT_ERRORS: readonly string[] = [
  'ratelimited',
  'rate_limited',
  'service_unavailable',
  'request_timeout',
  'internal_error',
  'fatal_error',
  'team_added_to_org',
]

/** Folds the waiting lines into one message. Text from `send` is a message of its own. A webhook has no `channel`. */
export function slackSender(endpoint: Endpoint, channel: string | undefined): Sender {
  return async (waiting, signal) => {
    const firstText = waiting.findIndex(({ record }) => !record)
    const batch = waiting.slice(0, firstText === -1 ? undefined : Math.max(firstText, 1))
    const [first] = batch
    const text = first && !first.record ? inert(first.line.text.slice(0, -1)) : foldedMessage(batch)
    const message = { channel, text, mrkdwn: false, unfurl_links: false, unfurl_media: false }
    const body = new TextEncoder().encode(JSON.stringify(message))
    const reply = await post(endpoint, { body, headers: HEADERS }, signal)
    return outcomeOf(reply, batch.length, channel !== undefined)
  }
}

/** A webhook fails with a status; the Web API also with 200 and `ok: false`. */
function outcomeOf(reply: Reply, settled: number, isWebApi: boolean): Outcome {
  const { status, text, retryAfterMs: afterMs } = reply
  if (status === 429 || status >= 500) return { retry: reply.describe(), afterMs }
  if (!reply.isOk) return { settled, refused: reply.describe() }
  if (!isWebApi || /"ok"\s*:\s*true/.test(text)) return { settled }
  const error = /"error"\s*:\s*"([^"]+)"/.exec(text)?.[1]
  if (error === undefined) return { settled, refused: reply.describe() }
  return TRANSIENT_ERRORS.includes(error) ? { retry: error, afterMs } : { settled, refused: reply.quote(error) }
}
