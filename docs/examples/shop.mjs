// A small service that handles three requests at once and exits. Try it with NLOGS_LEVEL=warn, NLOGS_FORMATTER=json,
// NLOGS_CATEGORY=payments, or NLOGS_LEVEL=info NLOGS_REPLAY=20.
import { setTimeout as sleep } from 'node:timers/promises'
import Logger from 'nlogs'

const logger = new Logger('orders')
const db = new Logger('db')
const payments = new Logger('payments')

async function loadCart(userId) {
  const done = db.time('query')
  db.debug('select cart', { userId })
  await sleep(4 * userId)
  done({ rows: 2 })
  return { total: 25 * userId ** 2 }
}

async function charge({ total }) {
  payments.debug('charging', { total, apiKey: 'sk_test_4242' })
  await sleep(10)
  if (total > 200) throw new Error('charge failed', { cause: Object.assign(new Error('card declined'), { code: 402 }) })
  if (total > 50) payments.warn('gateway is slow', { attempt: 2 })
}

async function checkout(userId) {
  try {
    await charge(await loadCart(userId))
    logger.count('placed')
  } catch (error) {
    logger.error('checkout failed', error)
  }
}

logger.info('shop is open', { database: 'postgres://shop:hunter2@db/shop' })
await Promise.all([1, 2, 3].map(userId => Logger.run({ userId }, () => checkout(userId))))
logger.info('shop is closed')
