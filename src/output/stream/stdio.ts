import { fstatSync, type Stats } from 'node:fs'
import { isMainThread } from 'node:worker_threads'
import { shared } from '../../platform/shared.js'
import { Batch, FILE_BATCH } from '../batch.js'
import type { StreamName } from '../output.js'
import { type AppStream, Pipe } from './pipe.js'

/** A pipe keeps a write whole, among those of other processes, only up to PIPE_BUF. */
const PIPE_BATCH = 4096

interface Channel {
  readonly pipe: Pipe
  readonly batch: Batch
  readonly stats: Stats | undefined
}

/** stdout or stderr: written through its descriptor, unless something has taken the stream over. */
export class StandardStream {
  private readonly stream: NodeJS.WriteStream
  /** The stream's own `write`, or `undefined` where the descriptor must not be used. */
  private readonly nativeWrite: unknown
  private readonly current: () => NodeJS.WriteStream
  readonly channel: Channel

  constructor(name: StreamName, sibling: StandardStream | undefined) {
    const fd = name === 'stdout' ? 1 : 2
    const stream = process[name]
    const stats = statsOf(fd)
    const hasDescriptor = stream.fd === fd || !isMainThread
    // A Windows console needs its text as UTF-16, which only the stream provides.
    const isWindowsConsole = process.platform === 'win32' && stream.isTTY
    const { process: own } = globalThis
    this.stream = stream
    // This runs for every line, and both the global `process` and a computed key are slow to look up.
    this.current = name === 'stdout' ? () => own.stdout : () => own.stderr
    this.nativeWrite = hasDescriptor && !isWindowsConsole ? unpatchedWrite(stream) : undefined

    // Under 2>&1 the two share one queue and one batch, which keeps their lines in order.
    const other = sibling?.channel
    if (stats?.ino && other?.stats?.ino === stats.ino && other.stats.dev === stats.dev) {
      this.channel = other
    } else {
      const pipe = new Pipe(fd, name, [])
      this.channel = {
        pipe,
        stats,
        batch: new Batch(text => pipe.write(text), stats?.isFile() ? FILE_BATCH : PIPE_BATCH, !stats?.isFile()),
      }
    }
    if (hasDescriptor && !stream.isTTY && !stats?.isFile()) this.channel.pipe.appStreams.push(stream as AppStream)
  }

  write(line: string): void {
    if (this.isTakenOver()) {
      this.writeToStream(line)
      return
    }
    this.channel.batch.flush()
    this.channel.pipe.write(line)
  }

  writeBatched(line: string): void {
    if (this.isTakenOver()) this.writeToStream(line)
    else this.channel.batch.add(line)
  }

  flush(): Promise<void> {
    this.channel.batch.flush()
    return this.channel.pipe.flush()
  }

  /** pm2 and test runners collect output by replacing `write`, or the whole stream. */
  private isTakenOver(): boolean {
    return this.stream.write !== this.nativeWrite || this.current() !== this.stream
  }

  private writeToStream(line: string): void {
    const stream = this.current()
    this.channel.batch.flush()
    stream.write(line, error => {
      // As in console.log: with no listener, a closed pipe would crash the app.
      if (error && stream.listenerCount('error') === 0) stream.once('error', () => undefined)
    })
  }
}

/** Node's streams inherit `write`, so one of their own is a patch. Bun's come with their own. */
function unpatchedWrite(stream: NodeJS.WriteStream): unknown {
  return process.versions.bun && stream.write.name === 'writeFast' ? stream.write : Object.getPrototypeOf(stream).write
}

function statsOf(fd: number): Stats | undefined {
  try {
    return fstatSync(fd)
  } catch {
    return undefined
  }
}

export function standardStreams(): Readonly<Record<StreamName, StandardStream>> {
  return shared('stdio', () => {
    const stdout = new StandardStream('stdout', undefined)
    const stderr = new StandardStream('stderr', stdout)
    for (const { channel } of [stdout, stderr]) channel.pipe.setBlocking(true)
    return { stdout, stderr }
  })
}
