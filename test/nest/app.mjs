// A NestJS app, run as `node app.mjs <major version> <scenario>`. Decorators are applied by hand, to need no compiler.
import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'
import Logger, { NestjsLogger } from 'nlogs'
import { tracing } from 'nlogs/http'

const [version, scenario] = process.argv.slice(2)
const { resolve } = createRequire(new URL(`${version}/package.json`, import.meta.url))
const load = name => import(pathToFileURL(resolve(name)))
await load('reflect-metadata')
const {
  Controller,
  Inject,
  InternalServerErrorException,
  NotFoundException,
  Logger: NestLogger,
  Module,
  Param,
  Post,
} = await load('@nestjs/common')
const { NestFactory } = await load('@nestjs/core')
const logger = new NestjsLogger()

class Orders {
  async place(outcome) {
    await null
    new NestLogger('Orders').log('placing')
    if (outcome === 'fail') throw new Error('boom')
    if (outcome === 'down') throw new InternalServerErrorException('db down', { cause: new Error('refused') })
    if (outcome === 'missing') throw new NotFoundException()
    return Logger.traceId
  }
}
Post(':outcome')(Orders.prototype, 'place', Object.getOwnPropertyDescriptor(Orders.prototype, 'place'))
Param('outcome')(Orders.prototype, 'place', 0)
Controller()(Orders)
if (scenario === 'broken') Inject('missing')(Orders, undefined, 0)
class App {}
Module({ controllers: [Orders] })(App)

if (scenario === 'calls') {
  const app = await NestFactory.createApplicationContext(App, { logger })
  const error = new TypeError('boom')
  for (const nest of [new NestLogger('Ctx'), new NestLogger()]) {
    nest.error('alone')
    nest.error('stack', error.stack)
    nest.error('fields', { a: 1 })
    nest.error('error', error)
    nest.error(error)
    nest.error({ a: 1 })
    for (const level of ['verbose', 'debug', 'log', 'warn', 'fatal']) nest[level](level, { a: 1 })
  }
  app.useLogger(['warn'])
  NestLogger.log('hidden')
  NestLogger.error('shown')
} else {
  const platform = scenario === 'fastify' ? [new (await load('@nestjs/platform-fastify')).FastifyAdapter()] : []
  const app = await NestFactory.create(App, ...platform, { logger })
  if (!process.env.NODE_OPTIONS) app.use(tracing())
  if (process.env.FILTER)
    app.useGlobalFilters({ catch: (_, host) => host.switchToHttp().getResponse().status(500).send('') })
  await app.listen(0, '127.0.0.1')
  for (const outcome of ['ok', 'fail', 'down', 'missing']) {
    const headers = { 'x-request-id': outcome, 'content-type': 'application/json' }
    const body = (async function* () {
      yield Buffer.from('{"a":')
      await new Promise(resolve => setTimeout(resolve, 10))
      yield Buffer.from('1}')
    })()
    await (await fetch(`${await app.getUrl()}/${outcome}`, { method: 'POST', headers, body, duplex: 'half' })).text()
  }
  await app.close()
}
