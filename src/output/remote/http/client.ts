// Requests over node:http. Unlike `fetch`, it can wait without keeping the process alive, and takes certificates.
import { readFileSync } from 'node:fs'
import type { IncomingMessage } from 'node:http'
import { clearRealTimeout, setRealTimeout } from '../../../platform/timers.js'
import { type Endpoint, timeoutError } from './endpoint.js'
import { type HttpResponse, readBody } from './response.js'

/** Connecting and uploading keep a process alive even on an unreferenced socket, so they may stand still only so long. */
const MAX_STALL_MS = 30_000

type Client = Pick<typeof import('node:https'), 'request'>

/** An `import()` is slow even for a module that is loaded. */
const modules: Record<string, Client> = {}

/** One POST, which follows no redirect. Rejects when no answer comes. */
export async function postOnce(endpoint: Endpoint, body: Uint8Array, signal: AbortSignal): Promise<HttpResponse> {
  const { url, headers, timeoutMs, tls } = endpoint
  modules[url.protocol] ??= url.protocol === 'https:' ? await import('node:https') : await import('node:http')
  const { request } = modules[url.protocol] as Client
  const outgoing = request(url, { method: 'POST', headers, signal, timeout: MAX_STALL_MS, ...tls })
  const timer = setRealTimeout(() => outgoing.destroy(timeoutError(endpoint)), timeoutMs).unref()
  outgoing.on('socket', socket => socket.unref?.())
  outgoing.on('timeout', () => {
    if (!outgoing.writableFinished) outgoing.destroy(new Error(`nothing could be sent for ${MAX_STALL_MS} ms`))
  })
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      outgoing.on('response', resolve).on('error', reject).end(body)
    })
    const reply = await readBody(response)
    // A server may answer, with 413 for one, and never read the rest.
    if (!outgoing.writableFinished) outgoing.destroy()
    return { status: response.statusCode ?? 0, header: name => response.headers[name], body: reply }
  } finally {
    clearRealTimeout(timer)
  }
}

/** `undefined` where the runtime cannot compress. */
export const gzip: ((bytes: Uint8Array) => Promise<Uint8Array>) | undefined = async bytes => {
  const { gzip: compress } = await import('node:zlib')
  return new Promise((resolve, reject) => compress(bytes, (error, result) => (error ? reject(error) : resolve(result))))
}

export function readPem(path: string): string {
  return readFileSync(path, 'utf8')
}
