// Ships lines to a real Collector. A slice's time is the CPU time of this process, its other threads included.
import { WORKLOADS } from '../workloads.mjs'
import { given, serve } from './protocol.mjs'

/** Four requests' worth, which is all that the SDK's default queue holds. */
const LINES_A_FLUSH = 2048

const { contender, url } = given
const [name, encoding] = contender.split(', ')

async function nlogs() {
  const { Logger, otlpOutput } = await import('nlogs')
  Logger.configure({ outputs: [otlpOutput({ url, protocol: `http/${encoding.toLowerCase()}` })] })
  const logger = new Logger(import.meta)
  return {
    message: message => logger.info(message),
    fields: (message, fields) => logger.info(message, fields),
    error: (message, error) => logger.info(message, error),
    flush: () => Logger.flush(),
  }
}

async function sdk() {
  const { BatchLogRecordProcessor, LoggerProvider } = await import('@opentelemetry/sdk-logs')
  const { OTLPLogExporter } = await import(
    `@opentelemetry/exporter-logs-otlp-${encoding === 'JSON' ? 'http' : 'proto'}`
  )
  const processors = [new BatchLogRecordProcessor({ exporter: new OTLPLogExporter({ url }) })]
  const provider = new LoggerProvider({ processors })
  const logger = provider.getLogger('bench')
  return {
    message: body => logger.emit({ severityNumber: 9, severityText: 'INFO', body }),
    fields: (body, attributes) => logger.emit({ severityNumber: 9, severityText: 'INFO', body, attributes }),
    error: (body, exception) => logger.emit({ severityNumber: 9, severityText: 'INFO', body, exception }),
    flush: () => provider.forceFlush(),
  }
}

const log = await (name === 'nlogs' ? nlogs() : sdk())
let lines = 0

async function slice(ms, workload) {
  const [before, start, usage] = [lines, performance.now(), process.cpuUsage()]
  while (performance.now() - start < ms) {
    for (let i = 0; i < LINES_A_FLUSH; i++) WORKLOADS[workload](log, lines++)
    await log.flush()
  }
  const { user, system } = process.cpuUsage(usage)
  return { ms: (user + system) / 1000, count: lines - before }
}

await serve(slice, () => ({ sent: lines }))
