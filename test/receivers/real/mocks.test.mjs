// The same requests go to each real server and to its mock, on both sides of every limit.
import assert from 'node:assert/strict'
import { request as httpRequest } from 'node:http'
import { test } from 'node:test'
import { gzipSync } from 'node:zlib'
import { range, read, records } from '../../support/app.mjs'
import { receiver } from '../receiver.mjs'
import { encodeRequest, JSON_TYPE, PROTOBUF_TYPE, recordsIn } from '../wire.mjs'
import { collectorToFile, victoriaLogs } from './servers.mjs'

const MIB = 1024 * 1024
const pairs = fields => Object.entries(fields).map(([key, value]) => ({ key, value: anyValue(value) }))
const anyValue = value =>
  typeof value === 'string' ? { stringValue: value } : { kvlistValue: { values: pairs(value) } }
const wide = count => Object.fromEntries(range(count).map(n => [`k${n}`, 'v']))
const text = bytes => ({ text: 'x'.repeat(bytes) })

/** Every name has the same length, so that it does not move a record across a limit of size. */
const CASES = Object.entries({
  protobuf: {},
  JSON: { type: JSON_TYPE },
  'a type with a charset': { type: JSON_TYPE, headers: { 'content-type': `${JSON_TYPE}; charset=utf-8` } },
  'another type': { headers: { 'content-type': 'text/plain' } },
  gzip: { change: gzipSync, headers: { 'content-encoding': 'gzip' } },
  'false gzip': { headers: { 'content-encoding': 'gzip' } },
  'unknown packing': { headers: { 'content-encoding': 'br' } },
  'cut protobuf': { change: bytes => bytes.subarray(0, -3) },
  'cut JSON': { type: JSON_TYPE, change: bytes => bytes.subarray(0, -3) },
  'JSON called protobuf': { type: JSON_TYPE, headers: { 'content-type': PROTOBUF_TYPE } },
  PUT: { method: 'PUT' },
  'another path': { suffix: '/more' },
  '1,000 fields': { attributes: wide(994) },
  '1,001 fields': { attributes: wide(995) },
  '1,001 nested fields': { attributes: { row: wide(995) } },
  'a name of 128 bytes': { attributes: { a: { ['é'.repeat(63)]: 'v' } } },
  'a name of 129 bytes': { attributes: { ab: { ['é'.repeat(63)]: 'v' } } },
  'a resource with a brace': { resource: { 'a}': 'v' } },
  'under 2 MiB': { attributes: text(2 * MIB - 300) },
  'over 2 MiB': { attributes: text(2 * MIB - 150) },
  'under 20 MiB': { attributes: text(20 * MIB - 300) },
  'over 20 MiB, packed': { attributes: text(20 * MIB), change: gzipSync, headers: { 'content-encoding': 'gzip' } },
  'over 64 MiB, packed': { attributes: text(64 * MIB), change: gzipSync, headers: { 'content-encoding': 'gzip' } },
}).map(([name, options]) => ({ name: name.padEnd(24), ...options }))

function send(url, { name, type = PROTOBUF_TYPE, attributes = {}, resource = {}, change = bytes => bytes, ...rest }) {
  const record = {
    timeUnixNano: `${Date.now()}000000`,
    severityNumber: 9,
    severityText: 'INFO',
    body: anyValue(name),
    attributes: pairs(attributes),
  }
  const logs = {
    resource: { attributes: pairs({ 'service.name': 'shop', ...resource }) },
    scopeLogs: [{ scope: { name: 'app' }, logRecords: [record] }],
  }
  const { method = 'POST', suffix = '', headers } = rest
  return new Promise((resolve, reject) => {
    httpRequest(url + suffix, { method, agent: false, headers: { 'content-type': type, ...headers } })
      .on('response', answer => resolve(answer.resume().statusCode))
      .on('error', reject)
      .end(change(encodeRequest({ resourceLogs: [logs] }, type)))
  })
}

async function outcomes(url, stored) {
  const statuses = []
  for (const one of CASES) statuses.push(await send(url, one))
  const names = await stored()
  return CASES.map(({ name }, index) => `${name} ${statuses[index]} ${names.includes(name) ? 'stored' : 'not stored'}`)
}

async function ofMock(t, profile) {
  const { url, bodies } = await receiver(t, profile)
  return outcomes(url, bodies)
}

test("the Collector's mock accepts and refuses what the Collector does", async t => {
  const real = await collectorToFile(t)
  const stored = async () =>
    records(read(await real.finish()))
      .flatMap(recordsIn)
      .map(({ body }) => body)
  assert.deepEqual(await ofMock(t, 'collector'), await outcomes(`${real.endpoint}/v1/logs`, stored))
})

test("VictoriaLogs' mock accepts, refuses and drops what VictoriaLogs does", async t => {
  const real = await victoriaLogs(t)
  const stored = async () => (await real.query('* | keep _msg')).map(({ _msg }) => _msg)
  assert.deepEqual(await ofMock(t, 'victoriaLogs'), await outcomes(`${real.endpoint}/v1/logs`, stored))
})
