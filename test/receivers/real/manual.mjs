// The Collector's configurations in the manual, with a test's own servers and folders in the place of its examples.
import assert from 'node:assert/strict'
import { JSON_LINES, ROOT, read } from '../../support/app.mjs'
import { collector, victoriaLogs } from './servers.mjs'

const blocks = [...read(ROOT, 'docs/shipping.md').matchAll(/^```yaml\n(.*?)^```/gms)].map(([, yaml]) => yaml)
assert.equal(blocks.length, 2, 'the manual has a configuration that no test runs')
const [FORWARDING, FILE_RECEIVER] = blocks

async function intoVictoriaLogs(t, yaml) {
  const store = await victoriaLogs(t)
  return { store, relay: await collector(t, yaml.replace('http://victorialogs:9428', store.origin)) }
}

export const forwarding = t => intoVictoriaLogs(t, FORWARDING)

export const tailing = (t, folder) =>
  intoVictoriaLogs(
    t,
    FORWARDING.replace(/^ {2}otlp:\n(?: {4}.*\n)+/m, () => FILE_RECEIVER.replaceAll('/var/log/shop', folder)).replace(
      '[otlp]',
      '[file_log]',
    ),
  )

/** The options for an app that ships to this server alone. */
export const to = ({ endpoint }, protocol = 'http/protobuf', env = {}) => ({
  env: {
    ...JSON_LINES,
    NLOGS_OUTPUT: 'otlp',
    OTEL_EXPORTER_OTLP_ENDPOINT: endpoint,
    OTEL_EXPORTER_OTLP_PROTOCOL: protocol,
    ...env,
  },
})
