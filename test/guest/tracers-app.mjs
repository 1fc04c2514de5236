// `node tracers-app.mjs <first> <second>` loads `register` and another tracer in that order, serves one request for each
// kind of caller, and prints the ids that were logged, echoed and sent on. Every tracer reports to nowhere or to loopback.
import { createSocket } from 'node:dgram'
import { once } from 'node:events'
import { createRequire } from 'node:module'
import net from 'node:net'
import Logger, { memoryOutput } from 'nlogs'

const require = createRequire(import.meta.url)
const [TRACE, SPAN] = ['12'.repeat(16), '34'.repeat(8)]
const CALLERS = {
  fresh: '',
  plain: 'x-request-id: abc-123\r\n',
  w3c: `traceparent: 00-${TRACE}-${SPAN}-01\r\n`,
  unsampled: `traceparent: 00-${TRACE}-${SPAN}-00\r\n`,
  sentry: `sentry-trace: ${TRACE}-${SPAN}-1\r\n`,
  both: `sentry-trace: ${TRACE}-${SPAN}-1\r\ntraceparent: 00-${TRACE}-${SPAN}-01\r\n`,
}

/** Plain sockets, which no tracer touches. */
async function listen(onHead) {
  const server = net.createServer(socket =>
    socket
      .on('error', () => {})
      .once('data', head => {
        onHead?.(String(head))
        socket.end('HTTP/1.1 200 OK\r\nconnection: close\r\ncontent-length: 2\r\n\r\n{}')
      }),
  )
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return server.address().port
}

async function load(step) {
  const [name, rate] = step.split('@')
  if (name === 'register') return require('nlogs/register')
  if (name.startsWith('sentry')) {
    const transport = () => ({ send: async () => ({}), flush: async () => true })
    const dsn = `http://key@127.0.0.1:${await listen()}/1`
    return require(name).init({
      dsn,
      transport,
      sendClientReports: false,
      ...(rate && { tracesSampleRate: Number(rate) }),
    })
  }
  const statsd = createSocket('udp4')
  await once(statsd.bind(0, '127.0.0.1'), 'listening')
  const off = [
    'INSTRUMENTATION_TELEMETRY',
    'REMOTE_CONFIGURATION',
    'CRASHTRACKING',
    'RUNTIME_METRICS',
    'PROFILING',
    'APPSEC',
  ]
  Object.assign(process.env, Object.fromEntries(off.map(part => [`DD_${part}_ENABLED`, 'false'])), {
    DD_TRACE_AGENT_URL: `http://127.0.0.1:${await listen()}`,
    DD_DOGSTATSD_HOST: '127.0.0.1',
    DD_DOGSTATSD_PORT: String(statsd.address().port),
    DD_TRACE_STARTUP_LOGS: 'false',
  })
  require('dd-trace').init()
}

for (const step of process.argv.slice(2)) await load(step)

const http = require('node:http')
const memory = memoryOutput()
const logger = new Logger('app')
const sent = []
Logger.configure({ outputs: [memory] })
const back = await listen(head =>
  sent.push(
    [...head.matchAll(/^traceparent: 00-(\w+)-\w+-(\w+)/gim)].map(match => match.slice(1).join('-')).join() ||
      /^x-request-id: (.*)/im.exec(head)?.[1],
  ),
)
const front = http.createServer(async (_, res) => {
  logger.info('handler')
  await fetch(`http://127.0.0.1:${back}/`)
  await Logger.run({ step: 1 }, async () =>
    once((await once(http.get(`http://127.0.0.1:${back}/`), 'response'))[0].resume(), 'end'),
  )
  res.end()
})
await once(front.listen(0, '127.0.0.1'), 'listening')

const seen = {}
for (const [name, headers] of Object.entries(CALLERS)) {
  const client = net.connect(front.address().port, '127.0.0.1')
  client.write(`GET / HTTP/1.1\r\nhost: a\r\nconnection: close\r\n${headers}\r\n`)
  const echoed = /x-request-id: (.*)/.exec((await client.toArray()).join(''))?.[1]
  seen[name] = { echoed, logged: memory.records.splice(0).map(({ meta }) => meta.traceId), sent: sent.splice(0) }
}
process.stdout.write(JSON.stringify(seen), () => process.exit())
