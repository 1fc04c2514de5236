import express from 'express'
import Logger from 'nlogs'

const logger = new Logger('checkout')
const app = express()

app.get('/checkout/:orderId', async (req, res) => {
  const { orderId } = req.params
  logger.info('checkout started', { orderId })
  const answer = await fetch(`${process.env.NEXT_URL}/orders/${orderId}`, { method: 'POST' })
  if (!answer.ok) logger.warn('showing the retry page', { orderId })
  res.sendStatus(answer.ok ? 200 : 502)
})

const server = app.listen(0, '127.0.0.1', () => logger.info('listening', { port: server.address().port }))
