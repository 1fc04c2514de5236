import { now } from '../../../platform/clock.js'
import { REDACTED } from '../../../redaction/redaction.js'
import { postOnce } from './client.js'
import type { Endpoint } from './endpoint.js'
import type { HttpResponse } from './response.js'

interface Payload {
  readonly body: Uint8Array
  /** Those that describe the body. */
  readonly headers: Readonly<Record<string, string>>
}

export interface Reply {
  readonly status: number
  /** Whether the service has taken the request: a 2xx status, and no web page in the service's place. */
  readonly isOk: boolean
  readonly body: Uint8Array
  readonly text: string
  /** What `Retry-After` asks for. */
  readonly retryAfterMs: number | undefined
  /** Some of the server's words, fit for a warning: short, and without the credentials that it may have echoed. */
  quote(words: string): string
  /** The status and what went wrong, for a warning. `words` are the server's own, by default its whole text. */
  describe(words?: string): string
}

/** The other redirects turn a POST into a GET, which has no body. */
const FOLLOWED: readonly number[] = [307, 308]
const MAX_REDIRECTS = 5
const MAX_RETRY_AFTER_MS = 10 * 60_000
const MAX_QUOTED = 200
const WEB_PAGE = /^\s*<(?:!doctype|!--|\?xml|[a-z][a-z\d]*[\s>])/i

/** Posts, and follows redirects. Credentials go only to the endpoint's own origin. Rejects when no answer comes. */
export async function post(given: Endpoint, payload: Payload, signal: AbortSignal): Promise<Reply> {
  const endpoint = withUserInHeader(given)
  let target = endpoint
  let note = ''
  for (let redirects = 0; ; redirects++) {
    const headers = { 'user-agent': 'nlogs', ...target.headers, ...payload.headers }
    const response = await postOnce({ ...target, headers }, payload.body, signal)
    const url = locationOf(response, target.url)
    if (!url) return replyOf(response, note, secretsOf(given, endpoint))
    const isSafe = url.protocol === 'https:' || (url.protocol === 'http:' && target.url.protocol === 'http:')
    if (!isSafe || !FOLLOWED.includes(response.status) || redirects === MAX_REDIRECTS)
      return replyOf(response, `, a redirect to ${url.origin} that is not followed`, [])
    if (url.origin === target.url.origin) {
      target = { ...target, url }
    } else {
      target = { url, headers: {}, timeoutMs: target.timeoutMs, tls: { ca: target.tls?.ca } }
      note = `, from ${url.origin}, which a redirect led to and which gets no credentials`
    }
  }
}

/** `fetch` takes no URL that has a user, and a redirect would lose it. */
function withUserInHeader(endpoint: Endpoint): Endpoint {
  const { url, headers } = endpoint
  if (url.username === '' && url.password === '') return endpoint
  const bytes = `${url.username}:${url.password}`.replace(/%([\da-f]{2})/gi, (_, digits: string) =>
    String.fromCharCode(Number.parseInt(digits, 16)),
  )
  return { ...endpoint, url: withoutUser(url), headers: { authorization: `Basic ${btoa(bytes)}`, ...headers } }
}

function withoutUser(url: URL): URL {
  return Object.assign(new URL(url), { username: '', password: '' })
}

function locationOf({ status, header }: HttpResponse, base: URL): URL | undefined {
  const location = status >= 300 && status < 400 ? header('location') : undefined
  return location && URL.canParse(location, base.href) ? withoutUser(new URL(location, base)) : undefined
}

function secretsOf({ url }: Endpoint, { headers }: Endpoint): string[] {
  const words = [...Object.values(headers), url.pathname, url.search].flatMap(value => value.split(/[\s/?&=]/))
  // VictoriaLogs has this word in its path, and in its errors.
  return [url.password, ...words.filter(word => word.length >= 8 && word !== 'opentelemetry')].filter(Boolean)
}

function replyOf({ status, header, body }: HttpResponse, note: string, secrets: readonly string[]): Reply {
  const text = new TextDecoder().decode(body)
  const isSuccess = status >= 200 && status < 300
  const isWebPage = WEB_PAGE.test(text)
  const quote = (words: string): string =>
    secrets
      .reduce((safe, secret) => safe.replaceAll(secret, REDACTED), words)
      .trim()
      .slice(0, MAX_QUOTED)
  const describe = (words: string = text): string => {
    const isRedirect = status >= 300 && status < 400
    const said = isWebPage ? 'with an HTML page, which is not an answer of the service' : quote(words)
    return `HTTP ${status} ${isRedirect ? '' : said}`.trim() + note
  }
  const retryAfterMs = readRetryAfter(header('retry-after'))
  return { status, isOk: isSuccess && !isWebPage, body, text, retryAfterMs, quote, describe }
}

/** Seconds, or an HTTP date. */
function readRetryAfter(header: string | undefined): number | undefined {
  if (header === undefined) return undefined
  const wait = /^\d+(?:\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(header) - now()
  return wait > 0 ? Math.min(wait, MAX_RETRY_AFTER_MS) : undefined
}
