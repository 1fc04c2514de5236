import { constants, fstatSync } from 'node:fs'
import type { FileHandle } from 'node:fs/promises'
import { copyPermissions, hasPermissionModel } from './permissions.js'

/** How long an archive is left alone before it is compressed, as other processes may not have noticed its rename. */
export const GRACE_MS = 250

const CHUNK_BYTES = 1024 * 1024
/** The modification time that marks a deleted archive as fully copied. Any later write replaces it. */
const SEALED = 0

/**
 * Replaces `path` by `path.gz`. The plain file is deleted only when its gzip is complete and on disk, so a kill at any
 * moment loses nothing.
 */
export async function compress(path: string, temporary: string): Promise<void> {
  const { open, rename, rm } = await import('node:fs/promises')
  let source: FileHandle | undefined
  let target: FileHandle | undefined
  try {
    source = await open(path, 'r')
    const stats = await source.stat()
    // The permission model has no fsync, so there each write waits for the disk.
    const canSync = !hasPermissionModel()
    const { O_WRONLY, O_CREAT, O_EXCL, O_SYNC } = constants
    target = await open(temporary, O_WRONLY | O_CREAT | O_EXCL | (canSync ? 0 : O_SYNC), stats.mode)
    copyPermissions(target.fd, temporary, stats)
    const copied = await copy(source, target, 0)
    if (canSync) await target.sync()
    await rename(temporary, `${path}.gz`)
    await rm(path, { force: true })
    // A process that was frozen for longer than the grace may still write. Up to the seal, its lines are copied here;
    // after it, that process finds the seal broken and writes them again itself.
    await source.utimes(SEALED, SEALED).catch(() => undefined)
    await copy(source, target, copied)
  } catch (error) {
    await rm(temporary, { force: true })
    // Another process has compressed or pruned it.
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error
  } finally {
    await Promise.all([source?.close(), target?.close()])
  }
}

/** Appends the source, from `start` to its end, as one gzip member. Returns where it ended. */
async function copy(source: FileHandle, target: FileHandle, start: number): Promise<number> {
  const { size } = await source.stat()
  if (size === start && start > 0) return size
  const [{ createGzip }, { pipeline }] = await Promise.all([import('node:zlib'), import('node:stream/promises')])
  async function* chunks(): AsyncGenerator<Buffer> {
    for (let position = start; position < size; ) {
      const { buffer, bytesRead } = await source.read(Buffer.allocUnsafe(Math.min(CHUNK_BYTES, size - position)), {
        position,
      })
      if (bytesRead === 0) return
      position += bytesRead
      yield buffer.subarray(0, bytesRead)
    }
  }
  await pipeline(chunks, createGzip({ chunkSize: 64 * 1024 }), async (packed: AsyncIterable<Buffer>) => {
    for await (const chunk of packed) await target.writeFile(chunk)
  })
  return size
}

export function wasWrittenAfterCompression(fd: number): boolean {
  const { nlink, mtimeMs } = fstatSync(fd)
  return nlink === 0 && mtimeMs !== SEALED
}
