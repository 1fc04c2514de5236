// `node opentelemetry-app.mjs <first> <second>` loads `sdk` and one of `register` or `middleware` in that order. A front
// server then calls a back one, and the program prints the headers that arrived, the lines and the SDK's spans.
import { once } from 'node:events'
import { createRequire } from 'node:module'
import { setTimeout as sleep } from 'node:timers/promises'
import Logger, { memoryOutput } from 'nlogs'

const require = createRequire(import.meta.url)
const { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } = require('@opentelemetry/sdk-trace-node')
const exporter = new InMemorySpanExporter()
let trace = (_req, _res, next) => next()

const LOADERS = {
  sdk() {
    const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http')
    const { UndiciInstrumentation } = require('@opentelemetry/instrumentation-undici')
    new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register()
    require('@opentelemetry/instrumentation').registerInstrumentations({
      instrumentations: [new HttpInstrumentation(), new UndiciInstrumentation()],
    })
    require('node:http')
  },
  register: () => require('nlogs/register'),
  middleware() {
    require('nlogs/http').propagate()
    trace = require('nlogs/http').tracing()
  },
}
for (const name of process.argv.slice(2)) LOADERS[name]()

const http = require('node:http')
const net = require('node:net')
const memory = memoryOutput()
Logger.configure({ outputs: [memory], propagate: 'w3c,baggage' })

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return server.address().port
}

// Plain sockets at both ends, which no tracer touches.
const arrived = []
const back = await listen(
  net.createServer(socket =>
    socket.once(
      'data',
      head => arrived.push(String(head)) && socket.end('HTTP/1.1 204 OK\r\nConnection: close\r\n\r\n'),
    ),
  ),
)
const front = await listen(
  http.createServer((req, res) =>
    trace(req, res, async () => {
      if (req.url === '/left') return client.destroy()
      new Logger('app').info('handler')
      await fetch(`http://127.0.0.1:${back}/`)
      await once((await once(http.get(`http://127.0.0.1:${back}/`), 'response'))[0].resume(), 'end')
      res.end()
    }),
  ),
)

const echoed = []
let client
for (const [path, headers] of [
  ['/fresh', ''],
  ['/plain', 'x-request-id: abc-123\r\n'],
  ['/w3c', `traceparent: 00-${'12'.repeat(16)}-${'34'.repeat(8)}-01\r\ntracestate: a=1\r\nbaggage: b=2\r\n`],
  ['/left', ''],
]) {
  client = net.connect(front, '127.0.0.1').on('data', head => echoed.push(/x-request-id: (.*)/.exec(head)?.[1]))
  client.write(`GET ${path} HTTP/1.1\r\nHost: front\r\nConnection: close\r\n${headers}\r\n`)
  await once(client, 'close')
}
while (exporter.getFinishedSpans().length < 10) await sleep(5)
const spans = exporter.getFinishedSpans().map(span => ({ ...span.spanContext(), kind: span.kind }))
process.stdout.write(JSON.stringify({ arrived, echoed, spans, records: memory.records }), () => process.exit())
