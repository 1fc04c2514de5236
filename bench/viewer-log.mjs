// Writes the log that viewer.mjs searches: requests of five lines, one in fifty with an error.
// node bench/viewer-log.mjs <file> <megabytes> <shape>
import { statSync, writeFileSync } from 'node:fs'
import Logger, { fileOutput } from '../dist/esm/index.js'

const [file, megabytes, json] = process.argv.slice(2)
const [orders, db, http] = ['orders', 'db', 'http'].map(category => new Logger(category))
const hex = (n, words) =>
  Array.from({ length: words }, (_, word) =>
    (Math.imul(n * 4 + word + 1, 0x9e3779b1) >>> 0).toString(16).padStart(8, '0'),
  ).join('')
const failure = Object.assign(new Error('connection was reset by the peer'), { code: 'ECONNRESET' })

// Written at full speed, hundreds of lines would share each timestamp. These are a millisecond apart.
let time = Date.parse('2026-03-01T09:30:00Z')
Date.now = () => time++

function request(n) {
  const [userId, url] = [n % 5000, `/orders/${n}`]
  orders.info(`order #${n} was received`, { userId })
  db.info('query', { table: 'orders', rows: n % 7, durationMs: (n % 400) / 8 })
  orders.info('order was priced', {
    userId,
    items: [{ sku: `sku-${n % 300}`, count: 1 + (n % 4) }],
    total: (n % 10_000) / 4,
  })
  if (n % 50 === 0) orders.error('payment failed', failure, { userId })
  else if (n % 1000 === 1) orders.warn('gateway timeout, will retry', { userId })
  else orders.info('payment was taken', { userId, cached: n % 2 === 0 })
  http.info(`POST ${url} 200`, { req: { method: 'POST', url }, res: { status: 200 }, durationMs: (n % 900) / 4 })
}

writeFileSync(file, '')
Logger.configure({ service: 'shop', outputs: [fileOutput(file, { json, level: 'info' })], buffer: true })
for (let n = 0; n % 200 !== 0 || statSync(file).size < megabytes * 1e6; n++)
  Logger.run({ traceId: hex(n, 4), spanId: hex(-n, 2) }, () => request(n))
await Logger.close()
console.log(hex(100, 4))
