import { Outage } from '../../diagnostics/outage.js'
import { reasonOf } from '../../diagnostics/warnings.js'
import type { Line } from '../../format/line.js'
import type { ColorDepth } from '../../format/text/themes.js'
import { isExiting, setExitTask } from '../../platform/exit.js'
import { rejection } from '../../settings/rejection.js'
import { option, readBoolean } from '../../settings/values.js'
import { writeStderr } from '../built-in.js'
import { type Output, type OutputOptions, outputOf, type Sink } from '../output.js'
import { waitForProgress } from '../progress.js'
import { colorDepth } from './colors.js'
import { standardOutput } from './console.js'

/** The part of a Node `Writable` that is used. */
export interface LineStream {
  write(text: string, callback: (error?: Error | null) => void): unknown
  on?(event: 'error', listener: (error: Error) => void): unknown
  readonly writableLength?: number
  readonly writable?: boolean
  readonly isTTY?: boolean
}

/** What `streamOutput` takes. */
export interface StreamOutputOptions extends OutputOptions {
  /** Forces colour on or off. By default a terminal gets it. */
  color?: boolean | undefined
}

const MOST_WAITING = 16 * 1024 * 1024

/** Writes lines to a stream, which it never ends. Once 16 MiB wait in the stream, lines are dropped and counted. */
export function streamOutput(stream: LineStream, options: StreamOutputOptions = {}): Output {
  if (typeof stream?.write !== 'function') throw rejection(stream, 'a writable stream')
  if (stream === process.stdout) return standardOutput('stdout', 'stdout', options)
  if (stream === process.stderr) return standardOutput('stderr', 'stderr', options)
  return outputOf(new StreamSink(stream, option('color', options.color, readBoolean)), options, ['color'])
}

const watched = new WeakSet<LineStream>()

class StreamSink implements Sink {
  readonly label = 'a stream output'
  readonly kind = 'local'
  private readonly outage = new Outage(this.label)
  /** Lines that the stream has been given and has not yet confirmed. */
  private readonly unconfirmed = new Map<number, string>()
  private given = 0

  constructor(
    private readonly stream: LineStream,
    private readonly color: boolean | undefined,
  ) {
    if (watched.has(stream)) return
    watched.add(stream)
    stream.on?.('error', error => this.fail(error, undefined))
  }

  colors(): ColorDepth {
    return colorDepth(this.stream, this.color)
  }

  write({ text: line }: Line): void {
    const { stream } = this
    if (stream.writable === false) this.fail(new Error('it has ended'), line)
    else if ((stream.writableLength ?? 0) > MOST_WAITING)
      this.outage.fail('is not draining; lines are dropped until it does', 1)
    else if (stream.writableLength === undefined) stream.write(line, () => undefined)
    else this.writeConfirmed(line)
  }

  flush(): Promise<void> {
    return waitForProgress(this.given, () => this.given - this.unconfirmed.size)
  }

  private writeConfirmed(line: string): void {
    const serial = this.given++
    const settle = (error?: Error | null): void => {
      if (!this.unconfirmed.delete(serial)) return
      if (error) this.fail(error, line)
      if (this.unconfirmed.size > 0) return
      setExitTask('exit', this.fallBackToStderr, false)
      if (!error) this.outage.recover()
    }
    this.unconfirmed.set(serial, line)
    setExitTask('exit', this.fallBackToStderr, true)
    try {
      this.stream.write(line, settle)
    } catch (error) {
      settle(error as Error)
    }
    if (isExiting()) this.fallBackToStderr()
  }

  private fail(error: unknown, line: string | undefined): void {
    this.outage.fail(`failed (${reasonOf(error)}); its lines go to stderr`, line === undefined ? 0 : 1, error)
    if (line !== undefined) writeStderr(line)
  }

  /** A stream that writes at once confirms only on the next tick, so what it holds is what counts. */
  private readonly fallBackToStderr = (): void => {
    const lines = [...this.unconfirmed.values()]
    this.unconfirmed.clear()
    if (!this.stream.writableLength) return
    this.outage.fail('still held lines at exit; they go to stderr', lines.length)
    for (const line of lines) writeStderr(line)
    this.outage.giveUp()
  }
}
