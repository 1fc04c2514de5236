// Servers on loopback.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { gunzipSync } from 'node:zlib'

/** Listens on a free port until the test ends, and returns the base URL. */
export async function listen(t, server, protocol = 'http') {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.after(() => {
    server.closeAllConnections?.()
    server.close()
  })
  return `${protocol}://127.0.0.1:${server.address().port}`
}

/** A service that keeps each JSON request. `answer` gives `[status, body, headers]`, or nothing to leave it hanging. */
export async function mock(t, answer = () => [200, '{}'], create = createServer) {
  const requests = []
  const server = create(async (req, res) => {
    const chunks = []
    try {
      for await (const chunk of req) chunks.push(chunk)
    } catch {
      return
    }
    const bytes = Buffer.concat(chunks)
    const text = String(req.headers['content-encoding'] === 'gzip' ? gunzipSync(bytes) : bytes)
    const request = {
      url: req.url,
      headers: req.headers,
      text,
      body: text && JSON.parse(text),
      at: performance.now(),
      socket: req.socket,
    }
    const reply = answer(request, requests.push(request) - 1)
    request.status = reply?.[0]
    if (reply) res.writeHead(reply[0], reply[2]).end(reply[1])
  })
  return { requests, url: await listen(t, server, create === createServer ? 'http' : 'https') }
}

/** A loopback address where nothing listens. */
export async function deadUrl() {
  const server = createServer()
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address()
  await new Promise(resolve => server.close(resolve))
  return `http://127.0.0.1:${port}`
}
