import { fstatSync, type Stats } from 'node:fs'
import { bytesOf, type Line } from '../../format/line.js'
import { buffers } from '../../json/byte-buffer.js'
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
    this.stats = statsOf(fd)
    const isFile = this.stats?.isFile()
    this.pipe = new Pipe(fd, label, [])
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

  /** Writes now, after what is buffered. */
  write(line: Line, rank: number): void {
    this.batch.flush()
    const bytes = bytesOf(this.hasPriorities ? withPriority(line, rank) : line)
    this.pipe.write(bytes)
    buffers.release(bytes)
  }

  writeBatched(line: Line, rank: number): void {
    this.batch.add(this.hasPriorities ? withPriority(line, rank) : line)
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
