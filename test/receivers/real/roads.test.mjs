// The manual's two roads into VictoriaLogs, under load and through restarts.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { folder, launch, messages, ROOT, start, until } from '../../support/app.mjs'
import { forwarding, tailing, to } from './manual.mjs'

async function counts(store, filter = '*') {
  const [{ all, distinct }] = await store.query(`${filter} | stats count() all, count_uniq(_msg) distinct`)
  return { all: Number(all), distinct: Number(distinct) }
}

const hasAtLeast = (store, count) => until(async () => (await counts(store)).distinct >= count)

test('one query by trace id gives a whole request of the three services', async t => {
  const { store, relay } = await forwarding(t)
  const services = []
  let url
  for (const name of ['payments', 'orders', 'gateway']) {
    const env = { NLOGS_SERVICE: name, NEXT_URL: url, OTEL_BLRP_SCHEDULE_DELAY: '50' }
    const service = launch(process.execPath, ['--import', 'nlogs/register', `${name}.js`], {
      cwd: join(ROOT, 'docs/examples/services'),
      ...to(relay, 'http/protobuf', { ...env, NLOGS_OUTPUT: 'stdout,otlp' }),
    })
    t.after(() => service.kill())
    const { port } = await until(async () => (await store.query(`service.name:=${name} port:*`))[0])
    url = `http://127.0.0.1:${port}`
    services.push(service)
  }
  const answers = await Promise.all([1, 2, 3, 599].map(orderId => fetch(`${url}/checkout/${orderId}`)))
  const id = answers.at(-1).headers.get('x-request-id')
  const printed = () =>
    services.flatMap(({ output }) =>
      output.stdout.split('\n').flatMap(line => (line.includes(id) ? [JSON.parse(line)] : [])),
    )
  await until(() => printed().filter(({ details }) => details.res).length >= 3)
  const rows = await until(async () => {
    const found = await store.query(`trace_id:${id}`)
    return found.length >= printed().length && found
  })
  assert.deepEqual(
    rows.map(row => [row['service.name'], row.span_id, row._msg].join()).sort(),
    printed()
      .map(({ meta, message }) => [meta.service, meta.spanId, message].join())
      .sort(),
  )
  const statusIn = name => rows.find(row => row['service.name'] === name && row['res.status'])['res.status']
  assert.deepEqual([statusIn('gateway'), statusIn('payments')], ['502', '402'])
})

for (const signal of ['SIGTERM', 'SIGKILL']) {
  test(`200,000 lines all arrive, with the Collector stopped by ${signal} in the middle`, async t => {
    const { store, relay } = await forwarding(t)
    // The heap limit is the bound on memory: all the lines together would not fit in it.
    const app = start(
      `import { once } from 'node:events'
      const log = async (from, to) => {
        for (let n = from; n < to; n++) {
          logger.info('line ' + n, { n, text: String(n).padEnd(300, '.') })
          if (n % 10_000 === 0 && (n < 50_000 || n > 130_000)) await Logger.flush()
        }
      }
      const tell = word => process.send(word) && once(process, 'message')
      await log(0, 60_000)
      await tell('stop')
      await log(60_000, 130_000)
      await tell('start')
      await log(130_000, 200_000)
      await Logger.flush()
      process.send(process.resourceUsage().maxRSS >> 10, () => process.disconnect())`,
      { ...to(relay), nodeArgs: ['--max-old-space-size=80'], stdio: ['ignore', 'pipe', 'pipe', 'ipc'] },
    )
    await once(app, 'message')
    await relay.stop(signal)
    app.send('stopped')
    await once(app, 'message')
    await until(() => app.output.stderr.includes('keeps trying'))
    await relay.restart()
    app.send('started')
    const [megabytes] = await once(app, 'message')
    const { code, stderr } = await app.done
    await hasAtLeast(store, 200_000)
    const { all, distinct } = await counts(store)

    t.diagnostic(`${all - distinct} duplicates; the app's peak was ${megabytes} MB`)
    assert.deepEqual([code, distinct], [0, 200_000])
    for (const warning of messages(stderr)) assert.match(warning, /keeps trying|works again$/)
    // Our one request under way, and those of the Collector's ten consumers.
    assert.ok(all - distinct <= 11 * 512, `${all - distinct} duplicates`)
  })
}

test('rotated and gzipped files are read with no line lost or doubled, also across a restart', async t => {
  const logs = folder()
  const { store, relay } = await tailing(t, logs)
  const write = (from, to) =>
    start(
      `for (let n = ${from}; n < ${to}; n++) {
        logger.info('line ' + n, { n })
        if (n % 100 === 0) await new Promise(resolve => setTimeout(resolve, 10))
      }
      await Logger.close()`,
      { env: { NLOGS_OUTPUT: `file:${logs}/app.log?size=200kb&gzip=true` } },
    ).done
  // A line that is written later is read by a later poll, so the polls before it have ended.
  const settle = async count => {
    for (const n of [count - 2, count - 1]) {
      await write(n, n + 1)
      await hasAtLeast(store, n + 1)
    }
  }
  await write(0, 29_998)
  await settle(30_000)
  await relay.stop()
  await write(30_000, 40_000)
  await relay.restart()
  await write(40_000, 49_998)
  await settle(50_000)

  assert.ok(readdirSync(logs).filter(name => name.endsWith('.log.gz')).length > 30)
  assert.deepEqual(await counts(store), { all: 50_000, distinct: 50_000 })
})

test("a file's line keeps its time, level, trace id and details", async t => {
  const logs = folder()
  const { store } = await tailing(t, logs)
  const id = '4bf92f3577b34da6a3ce929d0e0e4736'
  await start(
    `Logger.run({ traceId: '${id}' }, () => logger.error('failed', { user: { id: 7 } }))
    Logger.run({ traceId: 'job-7' }, () => logger.log('job'))
    logger.info('names', { ['k'.repeat(200)]: 1 })
    logger.info('long', { text: 'x'.repeat(2_000_000) })
    logger.info('items', { list: Array(10_000).fill(Array(30).fill(1)) })`,
    { env: { NLOGS_OUTPUT: `file:${logs}/app.log` } },
  ).done
  await hasAtLeast(store, 5)
  const [failed] = await store.query(`trace_id:${id} | unpack_json from details`)
  const [job] = await store.query('meta.traceId:="job-7"')
  assert.deepEqual(
    [failed._msg, failed.severity_number, failed['user.id'], Date.parse(failed._time), job._msg, job.severity_number],
    ['failed', '17', '7', Date.parse(failed['meta.timestamp']), 'job', '9'],
  )
  assert.deepEqual(await counts(store), { all: 5, distinct: 5 })
})
