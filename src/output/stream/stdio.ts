import type { Line } from '../../format/line.js'
import { isMainThread } from '../../platform/host.js'
import { shared } from '../../platform/shared.js'
import { onRestore, onSnapshot } from '../../platform/snapshot.js'
import type { StreamName } from '../output.js'
import { Channel } from './channel.js'
import type { AppStream } from './pipe.js'

/** stdout or stderr: written through its descriptor, unless something has taken the stream over. */
export class StandardStream {
  private stream!: NodeJS.WriteStream
  /** The stream's own `write`, or `undefined` where the descriptor must not be used. */
  private nativeWrite: unknown
  private current!: () => NodeJS.WriteStream
  channel!: Channel

  constructor(name: StreamName, sibling: StandardStream | undefined) {
    this.attach(name, sibling)
    onSnapshot(() => this.channel.batch.flush())
    onRestore(() => this.attach(name, sibling))
  }

  private attach(name: StreamName, sibling: StandardStream | undefined): void {
    const fd = name === 'stdout' ? 1 : 2
    const stream = process[name]
    const hasDescriptor = stream.fd === fd || !isMainThread()
    // A Windows console needs its text as UTF-16, which only the stream provides.
    const isWindowsConsole = process.platform === 'win32' && stream.isTTY
    const { process: own } = globalThis
    this.stream = stream
    // This runs for every line, and both the global `process` and a computed key are slow to look up.
    this.current = name === 'stdout' ? () => own.stdout : () => own.stderr
    this.nativeWrite = hasDescriptor && !isWindowsConsole ? unpatchedWrite(stream) : undefined

    // Under 2>&1 the two share one queue and one batch, which keeps their lines in order.
    const channel = new Channel(fd, name)
    this.channel = sibling?.channel.isSameAs(channel) ? sibling.channel : channel
    if (hasDescriptor && !stream.isTTY && !channel.stats?.isFile())
      this.channel.pipe.appStreams.push(stream as AppStream)
    this.channel.pipe.setBlocking(true)
  }

  write(line: Line, rank: number, isBatched: boolean): void {
    if (this.isTakenOver()) this.writeToStream(line)
    else this.channel.write(line, rank, isBatched)
  }

  /** pm2 and test runners collect output by replacing `write`, or the whole stream. */
  private isTakenOver(): boolean {
    return this.stream.write !== this.nativeWrite || this.current() !== this.stream
  }

  private writeToStream(line: Line): void {
    const stream = this.current()
    this.channel.batch.flush()
    stream.write(line.text, error => {
      // As in console.log: with no listener, a closed pipe would crash the app.
      if (error && stream.listenerCount('error') === 0) stream.once('error', () => undefined)
    })
  }
}

/** Node's streams inherit `write`, so one of their own is a patch. Bun's come with their own. */
function unpatchedWrite(stream: NodeJS.WriteStream): unknown {
  return process.versions.bun && stream.write.name === 'writeFast' ? stream.write : Object.getPrototypeOf(stream).write
}

export function standardStreams(): Readonly<Record<StreamName, StandardStream>> {
  return shared('stdio', () => {
    const stdout = new StandardStream('stdout', undefined)
    const stderr = new StandardStream('stderr', stdout)
    return { stdout, stderr }
  })
}
