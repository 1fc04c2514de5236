// Tells the part of a pino logger's stream that is the console, which nlogs takes over, from the parts that stay.
import { devNull } from 'node:os'
import type { Readable, Writable } from 'node:stream'
import { likeOriginal, type Method, quietly } from '../../patch/wrap.js'
import type { LoadedModule } from '../foreign/modules.js'
import type { PinoStream } from './internals.js'
import { OURS } from './line.js'

export interface Split {
  /** The levels from which the console's parts take lines, as names or numbers. Empty if none has one of its own. */
  readonly consoleLevels: readonly (string | number)[]
  /** What is still written to. */
  readonly rest: PinoStream | undefined
  /** Whether the console's part is gone for good, so that lines must be taken whatever the settings now say. */
  readonly isPermanent?: boolean
}

interface Target {
  readonly target?: string
  readonly targets?: readonly Target[]
  readonly pipeline?: unknown
  readonly level?: string | number
  readonly options?: { readonly destination?: unknown }
}

interface Entry {
  readonly stream: PinoStream
  readonly level: number
}

type Stream = PinoStream & {
  readonly [OURS]?: boolean
  readonly fd?: number
  readonly file?: string
  readonly streams?: readonly Entry[]
  readonly worker?: unknown
  readonly _readableState?: { readonly pipes?: Stream | Stream[] | null }
  listenerCount?(event: string): number
}

const ALL: Split = { consoleLevels: [], rest: undefined }
const NOWHERE: PinoStream = { write: () => true }
const CONSOLE = /^(?:[12]|\/dev\/std(?:out|err))$/
const PLAIN_WRITERS = /(?:^|[\\/])pino-pretty(?:[\\/]index\.js)?$|(?:^|[\\/])pino[\\/]file(?:\.js)?$/

const splitByTransport = new WeakMap<object, Split>()

/** `undefined` where lines may reach the console through code that we cannot see, which may be masking them. */
export function splitOf(stream: Stream): Split | undefined {
  if (stream[OURS] || isConsole(stream)) return ALL
  if (Array.isArray(stream.streams)) return splitOfMany(stream, stream.streams)
  if (splitByTransport.has(stream) || ('worker' in stream && 'flushSync' in stream)) return splitByTransport.get(stream)
  if (!leadsToConsole(stream)) return { consoleLevels: [], rest: stream }
  // That is how pino-pretty hears of lines that are not JSON.
  return stream.listenerCount?.('unknown') ? ALL : undefined
}

/** For a stream that is known to mask nothing. It still gets each line, for whatever else it does with them. */
export function unpipeConsole(stream: Stream): Split | undefined {
  const consoles = [stream._readableState?.pipes ?? []].flat().filter(isConsole)
  if (consoles.length === 0) return undefined
  const readable = stream as unknown as Readable
  for (const each of consoles) readable.unpipe(each as unknown as Writable)
  readable.resume()
  splitByTransport.set(stream, { consoleLevels: [], rest: stream, isPermanent: true })
  return splitOf(stream)
}

function isConsole(stream: Stream): boolean {
  if (stream.fd === 1 || stream.fd === 2) return true
  return [process.stdout, process.stderr].includes(stream as never) || CONSOLE.test(stream.file ?? '')
}

function leadsToConsole(stream: Stream): boolean {
  return [stream._readableState?.pipes ?? []].flat().some(next => isConsole(next) || leadsToConsole(next))
}

/** The console's entries keep their places, since with `dedupe` they decide what the others get. */
function splitOfMany(many: PinoStream, entries: readonly Entry[]): Split | undefined {
  const consoleLevels: (string | number)[] = []
  const streams: Entry[] = []
  let isPermanent = false
  for (const { stream, level } of entries) {
    const split = splitOf(stream)
    if (!split) return undefined
    if (split.rest !== stream) consoleLevels.push(level)
    isPermanent ||= split.isPermanent === true
    streams.push({ stream: split.rest ?? NOWHERE, level })
  }
  return { consoleLevels, isPermanent, rest: Object.assign(Object.create(many), { streams }) }
}

/** A transport's targets run in a worker, and can be known only as it is made. */
export function watchTransports(module: LoadedModule): void {
  const transport = module.exports as Method
  const callersOf = module.require('./caller') as () => string[]
  module.exports = likeOriginal(transport, function (given, ...others) {
    const options = given as Target
    const plan = quietly(() => planFor(options))
    // pino looks targets up from its callers' files, of which this must not be one.
    const stream = transport.call(this, { caller: callersOf(), ...(plan?.options ?? options) }, ...others) as PinoStream
    if (plan) splitByTransport.set(stream, { ...plan, rest: plan.hasOthers ? stream : undefined })
    return stream
  })
}

function planFor(options: Target): (Omit<Split, 'rest'> & { options: Target; hasOthers: boolean }) | undefined {
  const { targets = [options] } = options
  if (targets.some(({ pipeline }) => pipeline)) return undefined
  const consoles = targets.filter(isConsoleTarget)
  const hasOthers = consoles.length < targets.length
  const consoleLevels = targets.length > 1 ? consoles.map(({ level }) => level ?? 'info') : []
  if (!hasOthers || consoles.length === 0) return { consoleLevels, hasOthers, options }
  const muted = (each: Target): Target =>
    consoles.includes(each) ? { ...each, target: 'pino/file', options: { destination: devNull } } : each
  return { consoleLevels, hasOthers, isPermanent: true, options: { ...options, targets: targets.map(muted) } }
}

function isConsoleTarget({ target = '', options }: Target): boolean {
  return PLAIN_WRITERS.test(target) && CONSOLE.test(String(options?.destination || 1))
}
