// `node main.mjs <mode>` runs the cases of that mode, and prints what the client saw and what was logged.
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import Logger, { memoryOutput } from 'nlogs'
import { casesOf } from './cases.mjs'

const mode = process.argv[2]
if (mode === 'register' || mode === 'both') await import('nlogs/register')
const { APPS } = await import('./apps.mjs')
const { visit } = await import('./client.mjs')

const memory = memoryOutput({ limit: 10_000 })
Logger.configure({ outputs: [memory] })
// @hono/node-server tells the console of every ending but the first.
Object.assign(console, { error() {}, info() {} })

const isLogged = id => memory.records.some(({ meta }) => meta.traceId === id && meta.category === 'http')
const origins = {}
const seen = {}
for (const { app, version, kind, id } of casesOf(mode)) {
  if (!origins[app + version]) {
    const server = await APPS[app]({ http2: version === 2, traced: mode === 'middleware' || mode === 'both' })
    await once(server.listen(0, '127.0.0.1'), 'listening')
    origins[app + version] = `http://127.0.0.1:${server.address().port}`
  }
  seen[id] = await visit(origins[app + version], version === 2, kind, id)
}
const deadline = Date.now() + 15_000
while (mode !== 'none' && Date.now() < deadline && !Object.keys(seen).every(isLogged)) await sleep(10)
process.stdout.write(JSON.stringify({ seen, records: memory.records }), () => process.exit())
