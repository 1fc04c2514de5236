import { closeSync, constants, fstatSync, mkdirSync, openSync, readSync, type Stats } from 'node:fs'
import { dirname } from 'node:path'
import { sleepSync } from '../../platform/timers.js'
import { targetOf } from './links.js'

/** Opens a file for appending. The file and its folder are made only if they are missing, as that needs more rights. */
export function openToAppend(path: string, mode: number | undefined): { fd: number; isNew: boolean } {
  const append = constants.O_WRONLY | constants.O_APPEND
  const existing = unlessMissing(() => openSync(path, append))
  if (existing !== undefined) return { fd: existing, isNew: false }
  const create = (): number => openSync(path, append | constants.O_CREAT, mode)
  const fd = unlessMissing(create)
  if (fd === undefined) mkdirSync(dirname(targetOf(path)), { recursive: true })
  return { fd: fd ?? create(), isNew: true }
}

function unlessMissing(open: () => number): number | undefined {
  try {
    return open()
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined
    throw error
  }
}

/** Whether the file ends in half a line, as a crash or a full disk leaves it. */
export function isCutOff(path: string, stats: Stats): boolean {
  if (stats.size === 0 || !stats.isFile()) return false
  let fd: number | undefined
  try {
    fd = openSync(path, 'r')
    const last = Buffer.alloc(1)
    readSync(fd, last, 0, 1, stats.size - 1)
    if (last.toString() === '\n') return false
    // Another process may be in the middle of its write.
    sleepSync(20)
    return fstatSync(fd).size === stats.size
  } catch {
    return false
  } finally {
    if (fd !== undefined) closeSync(fd)
  }
}
