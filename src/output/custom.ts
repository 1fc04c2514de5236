import { writeStderr } from '../platform/outputs.js'
import { builtInSink, type Output, type Sink } from './output.js'
import { reportFailure } from './trouble.js'

/** The longest that a flush waits for writes that users' code has left unsettled. */
const PATIENCE_MS = 5000

const sinkByOutput = new WeakMap<Output, Sink>()

export function sinkOf(output: Output): Sink {
  const sink = builtInSink(output) ?? sinkByOutput.get(output) ?? customSink(output)
  sinkByOutput.set(output, sink)
  return sink
}

function customSink(output: Output): Sink {
  const pending = new Set<Promise<unknown>>()
  const sink: Sink = {
    label: 'a custom output',
    reach: 'other',
    put(line, record): void {
      const result = output.write(line.slice(0, -1), record.toInfo())
      if (typeof (result as PromiseLike<unknown> | undefined)?.then !== 'function') return
      const write: Promise<unknown> = Promise.resolve(result)
        .catch((error: unknown) => {
          reportFailure(sink, sink.label, error)
          if (!record.site.isKeptLocally) writeStderr(line)
        })
        .finally(() => pending.delete(write))
      pending.add(write)
    },
    async flush(): Promise<void> {
      if (pending.size > 0) await settled(pending)
      await output.flush?.()
    },
    close: () => output.close?.(),
  }
  return sink
}

/** Waits for the writes in hand, for as long as some of them keep settling. */
function settled(pending: ReadonlySet<Promise<unknown>>): Promise<void> {
  return new Promise(resolve => {
    let left = pending.size
    let timer = setTimeout(resolve, PATIENCE_MS)
    const onSettled = (): void => {
      clearTimeout(timer)
      if (--left === 0) resolve()
      else timer = setTimeout(resolve, PATIENCE_MS)
    }
    for (const write of pending) void write.then(onSettled)
  })
}
