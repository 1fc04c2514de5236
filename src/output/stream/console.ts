import { RANK } from '../../rules/levels.js'
import { option, readBoolean, readWord } from '../../settings/values.js'
import { canBatch } from '../batch.js'
import { printToConsole } from '../console-methods.js'
import { type Output, type OutputOptions, outputOf, type Sink, type StreamName } from '../output.js'
import { colorDepth } from './colors.js'
import { type StandardStream, standardStreams } from './stdio.js'

/** What `consoleOutput` takes. */
export interface ConsoleOutputOptions extends OutputOptions {
  /** `'console'` prints through the `console` methods, for debuggers and test runners that watch only those. */
  via?: 'stream' | 'console' | undefined
  /** `false` queues up to 16 MiB for a reader that has stalled, then drops and counts lines, instead of waiting. */
  blocking?: boolean | undefined
  /** Forces colour on or off. By default each stream decides. */
  color?: boolean | undefined
  /** `false` leaves out the priority, such as `<3>`, that starts each line where the stream is systemd's journal. */
  journal?: boolean | undefined
}

/** Writes `warn` and above to stderr and the rest to stdout. This is the default output. */
export function consoleOutput(options: ConsoleOutputOptions = {}): Output {
  return standardOutput('stdout', 'stderr', options)
}

/** Sends lines below `warn` to `low`, and the rest to `high`. */
export function standardOutput(low: StreamName, high: StreamName, options: ConsoleOutputOptions): Output {
  const via = option('via', options.via, value => readWord(value, 'a way to print', ['stream', 'console']))
  const blocking = option('blocking', options.blocking, readBoolean) ?? true
  const color = option('color', options.color, readBoolean)
  const journal = option('journal', options.journal, readBoolean) ?? true
  const streams = standardStreams()
  const lowStream = streams[low]
  const highStream = streams[high]
  let isBatched = false

  const sink: Sink = {
    label: low === high ? low : 'console',
    kind: 'local',
    colors: rank => colorDepth(process[rank >= RANK.warn ? high : low], color),
    start({ buffer }: { buffer: boolean }): void {
      isBatched = buffer && canBatch()
      for (const { channel } of [lowStream, highStream]) {
        channel.pipe.setBlocking(blocking)
        channel.setPriorities(journal)
      }
    },
    write(line, { metadata: { rank } }): void {
      const stream: StandardStream = rank >= RANK.warn ? highStream : lowStream
      if (via === 'console') printToConsole(line.text, rank)
      else stream.write(line, rank, isBatched)
    },
    endBatch(): void {
      for (const stream of [lowStream, highStream]) stream.channel.batch.flush()
    },
    flush: () => Promise.all([lowStream.channel.flush(), highStream.channel.flush()]),
  }
  return outputOf(sink, options, ['via', 'blocking', 'color', 'journal'])
}
