import { fstatSync, type Stats } from 'node:fs'
import { bytesOf, type Line } from '../../format/line.js'
import { buffers } from '../../json/byte-buffer.js'
import { quietly } from '../../patch/wrap.js'
import { Batch, FILE_BATCH } from '../batch.js'
import { isJournal, withPriority } from './journal.js'
import { Pipe } from './pipe.js'

/** A pipe keeps a write whole, among those of other processes, only up to PIPE_BUF. */
const PIPE_BATCH = 4096

/** A descriptor that the process was started with, and the lines that are buffered for it. */
export class Channel {
  readonly pipe: Pipe
  readonly batch: Batch
  /** `undefined` if the descriptor is not open. */
  readonly stats: Stats | undefined
  private hasPriorities = false

  constructor(fd: number, label: string) {
    this.stats = quietly(() => fstatSync(fd))
    const isFile = this.stats?.isFile()
    this.pipe = new Pipe(fd, label)
    this.batch = new Batch(lines => this.pipe.write(lines), isFile ? FILE_BATCH : PIPE_BATCH)
    this.setPriorities(true)
  }

  /** They are written only to systemd's journal. */
  setPriorities(areWanted: boolean): void {
    this.hasPriorities = areWanted && isJournal(this.stats)
  }

  /** Whether both lead to the same place, as under 2>&1. */
  isSameAs({ stats }: Channel): boolean {
    return Boolean(stats?.ino) && stats?.ino === this.stats?.ino && stats?.dev === this.stats?.dev
  }

  /** A line that is not batched is written now, after what is buffered. */
  write(given: Line, rank: number, isBatched: boolean): void {
    const line = this.hasPriorities ? withPriority(given, rank) : given
    if (isBatched) {
      this.batch.add(line)
      return
    }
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
