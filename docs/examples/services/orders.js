import { setTimeout as sleep } from 'node:timers/promises'
import Fastify from 'fastify'
import Logger from 'nlogs'

const logger = new Logger('db')
const app = Fastify()

async function query(name) {
  const done = logger.time(name)
  await sleep(10 + Math.random() * 20)
  done()
}

app.post('/orders/:orderId', async (request, reply) => {
  const { orderId } = request.params
  Logger.addContext({ orderId })
  await query('load cart')
  await Logger.run({ step: 'reserve' }, () => query('lock stock'))
  const answer = await fetch(`${process.env.NEXT_URL}/charges/${orderId}`, { method: 'POST' })
  if (!answer.ok) logger.error('order not paid')
  await query(answer.ok ? 'save order' : 'release stock')
  return reply.code(answer.ok ? 201 : 409).send()
})

await app.listen({ port: 0, host: '127.0.0.1' })
logger.info('listening', { port: app.server.address().port })
