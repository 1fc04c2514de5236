import type { IncomingMessage } from 'node:http'
import { clearRealTimeout, setRealTimeout } from '../../../platform/timers.js'
import { type HttpClient, readBody, timeoutError } from './client.js'

/** Connecting and uploading keep a process alive even on an unreferenced socket, so they may stand still only so long. */
const MAX_STALL_MS = 30_000

type Client = Pick<typeof import('node:https'), 'request'>

/** An `import()` is slow even for a module that is loaded. */
const modules: Record<string, Client> = {}

/** Unlike `fetch`, it can wait for an answer without keeping the process alive, and takes certificates. */
export const nodeClient: HttpClient = {
  async post(endpoint, body, signal) {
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
  },

  async gzip(bytes) {
    const { gzip } = await import('node:zlib')
    return new Promise((resolve, reject) => gzip(bytes, (error, result) => (error ? reject(error) : resolve(result))))
  },
}
