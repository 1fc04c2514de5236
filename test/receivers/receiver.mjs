// A mock OTLP receiver on loopback.
import { createServer } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { gunzipSync } from 'node:zlib'
import { JSON_LINES } from '../support/app.mjs'
import { listen } from '../support/server.mjs'
import { PROFILES } from './profiles.mjs'
import { decodeRequest, recordsIn } from './wire.mjs'

/** For child processes, which cannot find this folder's packages by name. */
export const resolve = name => import.meta.resolve(name)

function unpacked(bytes, encoding = 'none') {
  try {
    return { none: () => bytes, gzip: gunzipSync }[encoding](bytes)
  } catch {
    return undefined
  }
}

/**
 * Keeps one profile's rules. `intercept` sees each request first: it may give `[status, body, headers]` in the
 * receiver's place, or destroy the socket. `to(variables)` gives the options for an app that ships there.
 */
export async function receiver(t, name = 'collector', intercept = () => undefined) {
  const { path, env, handler, wrongPath = 404, takesAnyMethod } = PROFILES[name]
  const handle = handler()
  const requests = []
  const stored = []
  const answer = async (request, method) => {
    const intercepted = await intercept(request, requests.push(request) - 1)
    if (intercepted || request.socket.destroyed) return intercepted
    if (request.url !== path) return [wrongPath]
    return method === 'POST' || takesAnyMethod ? handle(request, records => stored.push(...records)) : [405]
  }
  const server = createServer(async (req, res) => {
    const { url, headers, socket, method } = req
    const sent = await buffer(req).catch(() => undefined)
    if (!sent) return
    const bytes = unpacked(sent, headers['content-encoding'])
    if (!bytes) return res.writeHead(400).end()
    const records = () => recordsIn(decodeRequest(bytes, headers['content-type']))
    const request = { url, headers, socket, bytes, records, at: performance.now() }
    const reply = await answer(request, method).catch(error => [400, error.message])
    request.status = reply?.[0]
    if (reply) res.writeHead(reply[0], reply[2]).end(reply[1])
  })
  const origin = await listen(t, server)
  const endpoint = origin + path.replace('/v1/logs', '')
  return {
    origin,
    url: origin + path,
    requests,
    stored,
    bodies: () => stored.map(({ body }) => body),
    to: variables => ({
      env: { ...JSON_LINES, NLOGS_OUTPUT: 'otlp', OTEL_EXPORTER_OTLP_ENDPOINT: endpoint, ...env, ...variables },
    }),
  }
}
