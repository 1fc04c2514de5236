import { countOf, reportFailure, warn } from '../diagnostics/warnings.js'
import type { Line } from '../format/line.js'
import { setExitTask } from '../platform/exit.js'
import type { LogRecord } from '../record/record.js'
import { writeStderr } from './built-in.js'
import { builtInSink, type Output, type Sink } from './output.js'
import { waitForProgress } from './progress.js'

const sinkByOutput = new WeakMap<Output, Sink>()

export function sinkOf(output: Output): Sink {
  const sink = builtInSink(output) ?? sinkByOutput.get(output) ?? new CustomSink(output)
  sinkByOutput.set(output, sink)
  return sink
}

/** Drives an output that is users' code. */
class CustomSink implements Sink {
  readonly label = 'a custom output'
  readonly kind = 'other'
  /** The async writes that have not settled, each with its line if no local output has that. */
  private readonly pending = new Map<number, string | undefined>()
  private started = 0

  constructor(private readonly output: Output) {}

  write({ text: line }: Line, record: LogRecord): void {
    const result = this.output.write(line.slice(0, -1), record.toInfo())
    if (typeof (result as PromiseLike<unknown> | undefined)?.then !== 'function') return
    const serial = this.started++
    const orphan = record.metadata.isKeptLocally ? undefined : line
    this.pending.set(serial, orphan)
    setExitTask('exit', this.fallBackToStderr, true)
    void Promise.resolve(result)
      .catch((error: unknown) => {
        reportFailure(this, this.label, error)
        if (orphan) writeStderr(orphan)
      })
      .finally(() => {
        this.pending.delete(serial)
        setExitTask('exit', this.fallBackToStderr, this.pending.size > 0)
      })
  }

  async flush(): Promise<void> {
    await waitForProgress(this.started, () => this.started - this.pending.size)
    await this.output.flush?.()
  }

  close(): unknown {
    return this.output.close?.()
  }

  private readonly fallBackToStderr = (): void => {
    for (const orphan of this.pending.values()) if (orphan) writeStderr(orphan)
    warn(`${this.label} was still writing ${countOf(this.pending.size, 'line')} when the process ended`)
  }
}
