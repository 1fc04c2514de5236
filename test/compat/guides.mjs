// Runs the manual's guides as real servers, and checks what every one of them promises.
import assert from 'node:assert/strict'
import { launch, ROOT, range, read, until } from '../support/app.mjs'

export const SERVER_ENVIRONMENT = { NLOGS_FORMATTER: 'json', NLOGS_OUTPUT: 'stdout', NO_COLOR: '1' }

/** Hides the `debug` lines of every category but one. */
export const ruleFor = category => ({ NLOGS_LEVEL: `info,${category}=debug` })

/** The code blocks of the guides that start with these files' names. */
export function guide(...names) {
  const pages = ['frameworks', 'bundlers', 'browser'].map(page => read(ROOT, `docs/${page}.md`))
  const blocks = pages.join('').matchAll(/^```mjs\n(\/\/ (\S+)\n.*?)^```/gms)
  const files = Object.fromEntries(Array.from(blocks, ([, code, name]) => [name, code]))
  return Object.fromEntries(names.map(name => [name, files[name] ?? assert.fail(`the manual has no ${name}`)]))
}

/** The records among a tool's own output. */
export const recordsIn = text => (text.match(/\{"message".*\}(?=\n)/g) ?? []).map(line => JSON.parse(line))

/** Starts a server that prints its address, and ends it and its children with the test. */
export async function serve(t, command, args, options) {
  const child = launch(command, args, { timeout: 600_000, detached: true, ...options })
  const printed = () => child.output.stdout + child.output.stderr
  t.after(() => {
    if (child.exitCode === null) process.kill(-child.pid, 'SIGKILL')
    return child.done
  })
  const waitFor = check => until(check).catch(() => assert.fail(`${check}\n${printed()}`))
  const url = await waitFor(() => /http:\/\/127\.0\.0\.1:\d+(?=\D)/.exec(printed())?.[0])
  async function get(path, headers) {
    const response = await fetch(url + path, { headers })
    const text = await response.text()
    assert.equal(response.status, 200, printed())
    return text
  }
  return { url, get, waitFor, printed, records: () => recordsIn(printed()) }
}

/**
 * Makes 20 requests at once, each for another `?user=`. Each must write the `expected` messages and categories, under
 * the id that it came with, and have as many request lines as `tracers`.
 */
export async function assertRequests(server, path, expected, tracers = 1) {
  const users = range(20).map(n => `${path}-${n}`.replaceAll('/', ''))
  await Promise.all(users.map(user => server.get(`${path}?user=${user}`, { 'x-request-id': `id-${user}` })))
  const requestLines = user =>
    server.records().filter(({ meta }) => meta.traceId === `id-${user}` && meta.category === 'http')
  await server.waitFor(() => users.every(user => requestLines(user).length >= tracers))
  for (const user of users) {
    const own = server.records().filter(({ details }) => details?.user === user)
    assert.deepEqual(
      own.map(({ message, meta }) => [message, meta.category, meta.module, meta.traceId]),
      expected.map(line => [...line, undefined, `id-${user}`]),
    )
    assert.equal(requestLines(user).length, tracers, JSON.stringify(requestLines(user)))
  }
}

/** Asks for a path, and gives the answer and all records of that request, once its line is there. */
export async function visit(server, path, headers) {
  const response = await fetch(server.url + path, { headers })
  const text = await response.text()
  const id = response.headers.get('x-request-id') ?? assert.fail(`${path} has no id\n${server.printed()}`)
  // A second line would come before that of a later request.
  const marker = `after-${id}`
  await (await fetch(`${server.url}/api/health`, { headers: { 'x-request-id': marker } })).text()
  await server.waitFor(() => server.records().some(({ meta }) => meta.traceId === marker))
  return { text, records: server.records().filter(({ meta }) => meta.traceId === id) }
}

/** The request must have one record: its line, with that error. No other record may have the error. */
export async function assertFailure(server, path, message, headers, status = 500) {
  const { records } = await visit(server, path, headers)
  assert.deepEqual(
    records.map(({ message, meta, details }) => [message, meta.level, details.error?.message]),
    [[`GET ${path} ${status}`, 'error', message]],
  )
  assert.equal(server.records().filter(({ details }) => details.error?.message === message).length, 1)
  return records[0].details.error
}

/** A module that answers once 20 calls are waiting, so that their requests are sure to overlap. */
export const DB = `import Logger from 'nlogs'
import { cache } from './cache.js'
const logger = new Logger(import.meta)
const waiting = []
export async function findOrders(user) {
  await new Promise(resolve => {
    if (waiting.push(resolve) === 20) for (const next of waiting.splice(0)) next()
  })
  logger.debug('query', { user })
  cache(user)
  return { user }
}`

export const CACHE = `import { Logger as Log } from 'nlogs'
const logger = new Log()
export function cache(user) {
  logger.debug('hidden by the rule', { user })
  logger.info('cached', { user })
}`
