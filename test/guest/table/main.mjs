// `node main.mjs <steps>` takes the steps in order, and prints what was seen and logged.
import { setTimeout as sleep } from 'node:timers/promises'
import Logger, { memoryOutput } from 'nlogs'
import { arrivals, MOCKS, origins, runClients } from './clients.mjs'

const steps = process.argv.slice(2)
const memory = memoryOutput({ limit: 100_000 })
const output = { arrivals }
let withTracing = handler => handler
Logger.configure({ outputs: [memory], httpCalls: true })
// Frameworks print the errors that the cases throw.
console.error = console.info = () => {}

const STEPS = {
  async register() {
    await import('nlogs/register')
    withTracing = (await import('nlogs/fetch')).withTracing
  },
  nock: () => MOCKS.nock(origins.peer),
  msw: () => MOCKS.msw(origins.peer),
  async clients() {
    output.seen = await runClients(steps.some(step => step in MOCKS))
  },
  async servers() {
    const { runServers, echoes } = await import('./servers.mjs')
    Object.assign(output, { seen: await runServers(withTracing), echoes })
    const isLogged = () => memory.records.filter(({ meta }) => meta.category === 'http').length >= echoes.length
    for (let n = 0; n < 1000 && steps.includes('register') && !isLogged(); n++) await sleep(10)
  },
}
for (const step of steps) await STEPS[step]()
const json = JSON.stringify({ ...output, records: memory.records }).replace(/127\.0\.0\.1:\d+/g, 'peer')
process.stdout.write(json, () => process.exit())
