import { readFileSync, statSync } from 'node:fs'
import { resolve } from 'node:path'

export function absolutePath(path: string): string {
  return resolve(path)
}

/** A file's bytes, which are none if it does not exist. Throws if it cannot be read, or has more than `mostKiB`. */
export function readSmallFile(path: string, mostKiB: number): Uint8Array {
  try {
    const stats = statSync(path, { throwIfNoEntry: false })
    // Reading a named pipe would block.
    if (stats && !stats.isFile()) throw new Error('it is not a file')
    if (stats && stats.size > mostKiB * 1024) throw new Error(`it is larger than ${mostKiB} KiB`)
    return stats ? readFileSync(path) : new Uint8Array()
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return new Uint8Array()
    throw error
  }
}
