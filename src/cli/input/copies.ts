// Rotation leaves a followed file's lines under another name. They are told by their content, and shown once.
import { closeSync, openSync, readdirSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { readChunk } from './bytes.js'

const MOST_STARTS = 10_000
/** For each first line that a followed file has had, that file. */
const starts = new Map<string, string>()

/** Says whether a file starts as one did that it is named after, and else notes how it starts. `undefined` until that shows. */
export function isCopy(path: string, fd: number): boolean | undefined {
  const head = readChunk(fd, 0, Buffer.allocUnsafe(1024)).toString('latin1')
  const end = head.indexOf('\n')
  if (end === -1 && head.length < 1024) return undefined
  const start = `${dirname(path)} ${head.slice(0, end)}`
  const first = starts.get(start)
  if (first !== undefined && isNamedAfter(path, first)) return true
  if (starts.size >= MOST_STARTS) starts.delete(starts.keys().next().value as string)
  starts.set(start, path)
  return false
}

/** What a copy of the file has from `position` on, as copytruncate makes one. `tail` is what came before that place. */
export function* restOfCopy(path: string, position: number, tail: Buffer): Generator<Buffer> {
  for (const name of attempt(() => readdirSync(dirname(path))) ?? []) {
    const fd = isNamedAfter(name, path) ? attempt(() => openSync(join(dirname(path), name), 'r')) : undefined
    if (fd === undefined) continue
    const isIt = attempt(() => readChunk(fd, position - tail.length, Buffer.allocUnsafe(tail.length)).equals(tail))
    for (let at = position; isIt; ) {
      const chunk = readChunk(fd, at)
      if (chunk.length === 0) break
      at += chunk.length
      yield chunk
    }
    closeSync(fd)
    if (isIt) return
  }
}

/** As `app.log.1` and `app-2026-03-01.log` are after `app.log`, and `app.log.2` after `app.log.1`. */
function isNamedAfter(path: string, original: string): boolean {
  const [name, first] = [basename(path), basename(original)]
  const [stem = ''] = first.split('.')
  const isLater = name.length > first.length || (name.length === first.length && name > first)
  return isLater && name.startsWith(stem) && /^[._-]/.test(name.slice(stem.length))
}

/** A file may be gone by the time that it is opened. */
export function attempt<T>(step: () => T): T | undefined {
  try {
    return step()
  } catch {
    return undefined
  }
}
