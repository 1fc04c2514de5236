import { canBatch } from '../batch.js'
import type { Sink } from '../output.js'
import { Channel } from '../stream/channel.js'
import { standardStreams } from '../stream/stdio.js'
import { descriptorAt } from './links.js'

/**
 * The sink for a path that names a descriptor of this process, such as `/dev/stdout`. It writes to that descriptor: a
 * socket, which systemd and Node give their children, cannot be opened again by its name.
 */
export function inheritedSink(path: string): Sink | undefined {
  const fd = descriptorAt(path)
  if (fd === undefined) return undefined
  const label = `file ${path}`
  const channel =
    fd === 1 || fd === 2 ? standardStreams()[fd === 1 ? 'stdout' : 'stderr'].channel : new Channel(fd, label)
  // A descriptor that is not open is left to fail, and be reported, as any other path.
  if (!channel.stats) return undefined
  let isBatched = false
  return {
    label,
    kind: 'local',
    formatter: 'json',
    start({ buffer }: { buffer: boolean }): void {
      isBatched = buffer && canBatch()
    },
    write: (line, { metadata }) => channel.write(line, metadata.rank, isBatched),
    endBatch: () => channel.batch.flush(),
    flush: () => channel.flush(),
  }
}
