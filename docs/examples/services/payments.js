import { setTimeout as sleep } from 'node:timers/promises'
import Koa from 'koa'
import Logger from 'nlogs'

const logger = new Logger('bank')
const app = new Koa()

async function charge(orderId) {
  await sleep(40 + Math.random() * 20)
  if (orderId.endsWith('99')) throw new Error('card declined', { cause: new Error('insufficient funds') })
}

app.use(async ctx => {
  const orderId = ctx.path.split('/').pop()
  logger.info('charging', { orderId, cardToken: 'tok_4242' })
  try {
    await charge(orderId)
    ctx.status = 201
  } catch (error) {
    logger.error('charge failed', { orderId }, error)
    ctx.status = 402
  }
})

const server = app.listen(0, '127.0.0.1', () => logger.info('listening', { port: server.address().port }))
