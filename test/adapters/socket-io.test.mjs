import assert from 'node:assert/strict'
import { createServer } from 'node:http'
import { test } from 'node:test'
import Logger from 'nlogs'
import { tracing } from 'nlogs/socket.io'
import { Server } from 'socket.io'
import { io as connect } from 'socket.io-client'
import { until } from '../support/app.mjs'
import { record } from '../support/recorder.mjs'
import { listen } from '../support/server.mjs'

for (const transport of ['websocket', 'polling']) {
  test(`${transport}: each connection keeps its id in events, acknowledgements and the disconnect`, async t => {
    const records = record()
    const logger = new Logger('chat')
    const server = createServer()
    const io = new Server(server)
      .use(tracing({ details: socket => ({ user: socket.handshake.auth.user }) }))
      .use(tracing())
    t.after(() => io.close())
    io.on('connection', socket => {
      logger.info('connection')
      socket.onAny(() => logger.info('any'))
      socket.on('say', async reply => {
        await null
        Logger.addContext({ once: true })
        logger.info('event')
        socket.emit('question', () => reply(logger.info('ack')))
      })
      socket.on('disconnecting', () => logger.info('disconnecting')).on('disconnect', () => logger.info('disconnect'))
    })
    const url = await listen(t, server)
    const chat = async user => {
      const client = connect(url, {
        transports: [transport],
        forceNew: true,
        auth: { user },
        extraHeaders: { 'x-request-id': `id-${user}` },
      })
      await client.on('question', answer => answer()).emitWithAck('say')
      const { id } = client
      client.close()
      return [user, id]
    }
    const users = await Promise.all(['a', 'b'].map(chat))
    await until(() => records.length === 12)
    for (const [user, socketId] of users) {
      const own = records.filter(({ meta }) => meta.traceId === `id-${user}`)
      assert.deepEqual(
        own.map(({ message, details }) => [message, details]),
        [
          ['connection', { socketId, user }],
          ['any', { socketId, user, event: 'say' }],
          ['event', { socketId, user, event: 'say', once: true }],
          ['ack', { socketId, user, event: 'ack' }],
          ['disconnecting', { socketId, user, event: 'disconnect' }],
          ['disconnect', { socketId, user, event: 'disconnect' }],
        ],
      )
      assert.equal(own[2].meta.parentSpanId, own[0].meta.spanId)
    }
  })
}
