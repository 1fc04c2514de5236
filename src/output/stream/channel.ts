import { fstatSync, type Stats } from 'node:fs'
import { bytesOf, type Line } from '../../format/line.js'
import { buffers } from '../../json/byte-buffer.js'
import { Batch, FILE_BATCH } from '../batch.js'
import { Pipe } from './pipe.js'

/** A pipe keeps a write whole, among those of other processes, only up to PIPE_BUF. */
const PIPE_BATCH = 4096

/** A descriptor that the process was started with, and the lines that are buffered for it. */
export class Channel {
  readonly pipe: Pipe
  readonly batch: Batch
  /** `undefined` if the descriptor is not open. */
  readonly stats: Stats | undefined

  constructor(fd: number, label: string) {
    this.stats = statsOf(fd)
    const isFile = this.stats?.isFile()
    this.pipe = new Pipe(fd, label, [])
    this.batch = new Batch(lines => this.pipe.write(lines), isFile ? FILE_BATCH : PIPE_BATCH)
  }

  /** Whether both lead to the same place, as under 2>&1. */
  isSameAs({ stats }: Channel): boolean {
    return Boolean(stats?.ino) && stats?.ino === this.stats?.ino && stats?.dev === this.stats?.dev
  }

  /** Writes now, after what is buffered. */
  write(line: Line): void {
    this.batch.flush()
    const bytes = bytesOf(line)
    this.pipe.write(bytes)
    buffers.release(bytes)
  }

  flush(): Promise<void> {
    this.batch.flush()
    return this.pipe.flush()
  }
}

function statsOf(fd: number): Stats | undefined {
  try {
    return fstatSync(fd)
  } catch {
    return undefined
  }
}
