// Rotation leaves a followed file's lines under another name. They are told by their content, and shown once.
import { closeSync, readdirSync, statSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { quietly } from '../../patch/wrap.js'
import { CHUNK_BYTES, fileChunks, openInput, readChunk } from './bytes.js'
import { unpacked } from './compression.js'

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
export async function* restOfCopy(path: string, position: number, tail: Buffer): AsyncGenerator<Buffer> {
  const names = quietly(() => readdirSync(dirname(path)))?.filter(name => isNamedAfter(name, path)) ?? []
  const paths = names.map(name => join(dirname(path), name))
  const changedAt = (other: string): number => quietly(() => statSync(other).mtimeMs) ?? 0
  // A copy that is being compressed is whole only as a plain file. Of the compressed ones, only the last can be it.
  const packed = paths.filter(other => other.endsWith('.gz')).sort((a, b) => changedAt(b) - changedAt(a))
  for (const other of [...paths.filter(plain => !packed.includes(plain)), ...packed.slice(0, 2)]) {
    // A file may be gone by the time that it is opened.
    const input = quietly(() => openInput(other))
    if (!input) continue
    const isPacked = packed.includes(other)
    let at = isPacked ? -position : -tail.length
    let isIt = false
    try {
      const chunks = fileChunks(input, isPacked ? 0 : position - tail.length, CHUNK_BYTES)
      for await (const chunk of isPacked ? unpacked(chunks) : chunks) {
        // `at` counts from `position`.
        const before = chunk.subarray(Math.max(-tail.length - at, 0), Math.max(-at, 0))
        const from = Math.max(tail.length + at, 0)
        if (!before.equals(tail.subarray(from, from + before.length))) break
        isIt = at + chunk.length >= 0
        if (at + chunk.length > 0) yield chunk.subarray(Math.max(-at, 0))
        at += chunk.length
      }
    } catch {
      // A damaged archive is not the copy.
    }
    closeSync(input.fd as number)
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
