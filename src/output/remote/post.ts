import type { IncomingMessage } from 'node:http'
import { setRealTimeout } from '../../platform/timers.js'
import { REDACTED } from '../../redaction/redaction.js'

export interface Endpoint {
  readonly url: URL
  readonly headers: Readonly<Record<string, string>>
  /** How long an answer may take. */
  readonly timeoutMs: number
  readonly tls?: { ca?: Buffer | undefined; key?: Buffer | undefined; cert?: Buffer | undefined }
}

export interface Reply {
  readonly status: number
  /** With the endpoint's credentials taken out, should the server have echoed them. */
  readonly text: string
  /** What `Retry-After` asks for. */
  readonly retryAfterMs: number | undefined
}

/** Connecting and uploading keep a process alive even on an unreferenced socket, so they get less than the deadline. */
const UPLOAD_MS = 4000
const MOST_REPLY_BYTES = 64 * 1024
const LONGEST_RETRY_AFTER_MS = 10 * 60_000

/** The URL of a service. It may hold credentials, so a bad one is not repeated in the message. */
export function readUrl(value: unknown): URL {
  const url = URL.canParse(String(value)) ? new URL(String(value)) : undefined
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') throw new TypeError('it is not an http or https URL')
  return url
}

/** Posts JSON without keeping the process alive. Rejects when no answer comes. */
export async function post(endpoint: Endpoint, body: string | Buffer, signal: AbortSignal): Promise<Reply> {
  const { url, timeoutMs, tls } = endpoint
  const { request } = url.protocol === 'https:' ? await import('node:https') : await import('node:http')
  const headers = { 'content-type': 'application/json; charset=utf-8', 'user-agent': 'nlogs', ...endpoint.headers }
  const outgoing = request(url, { method: 'POST', headers, signal, ...tls })
  const limit = (ms: number, what: string): NodeJS.Timeout =>
    setRealTimeout(() => outgoing.destroy(new Error(`${what} within ${ms} ms`)), ms).unref()
  const upload = limit(UPLOAD_MS, 'the request could not be sent')
  const answer = limit(timeoutMs, 'no answer came')
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      outgoing.on('socket', socket => socket.unref?.())
      outgoing.on('finish', () => clearTimeout(upload))
      outgoing.on('response', resolve).on('error', reject).end(body)
    })
    const text = withoutCredentials(await textOf(response), endpoint)
    return { status: response.statusCode ?? 0, text, retryAfterMs: readRetryAfter(response.headers['retry-after']) }
  } finally {
    clearTimeout(upload)
    clearTimeout(answer)
  }
}

async function textOf(response: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = []
  let bytes = 0
  try {
    for await (const chunk of response as AsyncIterable<Buffer>) {
      chunks.push(chunk)
      bytes += chunk.length
      if (bytes > MOST_REPLY_BYTES) break
    }
  } catch {
    // The status has come, and it decides; sending again could deliver the lines twice.
  }
  return Buffer.concat(chunks).toString()
}

function withoutCredentials(text: string, { url, headers }: Endpoint): string {
  const words = [...Object.values(headers), url.pathname, url.search].flatMap(value => value.split(/[\s/?&=]/))
  const secrets = [url.password, ...words.filter(word => word.length >= 8)].filter(Boolean)
  return secrets.reduce((safe, secret) => safe.replaceAll(secret, REDACTED), text)
}

/** Seconds, or an HTTP date. */
function readRetryAfter(header: string | undefined): number | undefined {
  if (header === undefined) return undefined
  const wait = /^\d+(?:\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now()
  return wait > 0 ? Math.min(wait, LONGEST_RETRY_AFTER_MS) : undefined
}
