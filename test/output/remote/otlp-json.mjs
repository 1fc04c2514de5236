// For an app that sends OTLP as JSON to a plain mock.
import { JSON_LINES } from '../../support/app.mjs'

export const to = (url, more) => ({
  env: { ...JSON_LINES, NLOGS_OUTPUT: 'otlp', OTEL_EXPORTER_OTLP_ENDPOINT: url, ...more },
})

export const recordsIn = ({ body }) =>
  body.resourceLogs.flatMap(({ scopeLogs }) => scopeLogs.flatMap(({ logRecords }) => logRecords))

export const delivered = requests =>
  requests
    .filter(({ status }) => status === 200)
    .flatMap(recordsIn)
    .map(({ body }) => body.stringValue)
