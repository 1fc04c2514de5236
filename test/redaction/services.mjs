// Loopback servers that refuse real clients, each in its own protocol.
import { createServer as createHttpServer } from 'node:http'
import { createServer } from 'node:net'
import mysql from 'mysql2'
import { listen } from '../support/server.mjs'

async function portOf(t, server) {
  server.on('connection', socket => {
    socket.on('error', () => {})
    t.after(() => socket.destroy())
  })
  return Number(new URL(await listen(t, server)).port)
}

/** Answers 401 and repeats the credential in prose, as some services do. `/ok`, `/long` and `/reset` do otherwise. */
export function api(t, secret) {
  const server = createHttpServer((req, res) => {
    req.resume().on('end', () => {
      if (req.url === '/reset') return req.socket.destroy()
      const credential = req.headers.authorization?.split(' ')[1]
      const message = req.url.startsWith('/echo') ? `key revoked, ${credential} is no more` : 'key revoked'
      const body = { error: { message }, refresh_token: secret, more: req.url === '/long' ? 'x'.repeat(50_000) : '' }
      res.writeHead(req.url === '/ok' ? 200 : 401, {
        'content-type': 'application/json',
        'set-cookie': `sid=${secret}`,
      })
      res.end(JSON.stringify(body))
    })
  })
  return listen(t, server)
}

export function redis(t) {
  const refusal = '-WRONGPASS invalid username-password pair\r\n'
  const answer = socket =>
    socket.on('data', data => socket.write(refusal.repeat(String(data).match(/^\*\d+\r$/gm).length)))
  return portOf(t, createServer(answer))
}

/** Lets anyone in, passes simple queries, and fails every statement with parameters, giving this `detail`. */
export function postgres(t, detail) {
  const message = (type, body) => {
    const head = Buffer.from(`${type}\0\0\0\0`)
    head.writeInt32BE(Buffer.byteLength(body) + 4, 1)
    return Buffer.concat([head, Buffer.from(body)])
  }
  const ready = message('Z', 'I')
  const answers = {
    start: message('R', '\0\0\0\0'),
    Q: message('C', 'SELECT 0\0'),
    S: message('E', `SERROR\0C23514\0Mnew row violates a constraint\0D${detail}\0\0`),
  }
  const serve = socket => {
    let bytes = Buffer.alloc(0)
    // The first message has no type.
    let typeLength = 0
    socket.on('data', data => {
      bytes = Buffer.concat([bytes, data])
      while (bytes.length >= typeLength + 4 && bytes.length >= typeLength + bytes.readInt32BE(typeLength)) {
        const answer = answers[typeLength === 0 ? 'start' : String.fromCharCode(bytes[0])]
        if (answer) socket.write(Buffer.concat([answer, ready]))
        bytes = bytes.subarray(typeLength + bytes.readInt32BE(typeLength))
        typeLength = 1
      }
    })
  }
  return portOf(t, createServer(serve))
}

/** Lets anyone in, and fails every query. */
export function mysqlServer(t) {
  const COMPRESSION_AND_TLS = 0x820
  const server = mysql.createServer(connection => {
    connection.on('error', () => {})
    connection.serverHandshake({
      protocolVersion: 10,
      serverVersion: '8.0.1',
      connectionId: 1,
      statusFlags: 2,
      characterSet: 8,
      capabilityFlags: 0xffffff & ~COMPRESSION_AND_TLS,
      authCallback(_login, accept) {
        accept(null)
        connection.sequenceId = 0
      },
    })
    connection.on('query', () => {
      connection.writeError({ code: 1062, message: "Duplicate entry 'ann' for key 'users.name'" })
      connection.sequenceId = 0
    })
  })
  return portOf(t, server._server)
}
