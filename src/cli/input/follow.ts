import { closeSync, fstatSync, openSync, statSync } from 'node:fs'
import { resolve } from 'node:path'
import { type Archive, archivesOf } from '../../output/file/archive-names.js'
import { quietly } from '../../patch/wrap.js'
import { chunksOf, openInput, readChunk } from './bytes.js'
import { unpacked } from './compression.js'
import { isCopy, restOfCopy } from './copies.js'

const NOTHING_NEW: Buffer = Buffer.alloc(0)
const LINE_END = Buffer.from('\n')
/** So much of what was last read is read again each time, to see that the file is still the same. */
const TAIL_BYTES = 1024

/** The bytes of a file as it grows, is cut back, or is replaced. An empty chunk means there is nothing new for now. */
export async function* follow(name: string, first: number, start: number, isNew: boolean): AsyncGenerator<Buffer> {
  const path = resolve(name)
  let passed = new Set(
    archivesAt(path)
      .filter(archive => !isSameFile(archive.path, first))
      .map(archive => archive.path),
  )
  let fd = first
  let position = start
  let tail = readChunk(fd, Math.max(start - TAIL_BYTES, 0), Buffer.allocUnsafe(Math.min(start, TAIL_BYTES)))
  /** Whether these lines are shown under another name, once that is known. */
  let isMuted: boolean | undefined
  /** What the files held at the start is shown in any case. */
  let mayBeCopy = isNew

  function* startAgain(last: Buffer): Generator<Buffer> {
    // The zero is the second half of a line feed in UTF-16.
    if (!isMuted && last.length > 0 && last.at(-1) !== 0x0a && last.at(-1) !== 0) yield LINE_END
    position = 0
    tail = NOTHING_NEW
    isMuted = undefined
    mayBeCopy = true
  }

  async function* rest(): AsyncGenerator<Buffer> {
    for (;;) {
      const read = readChunk(fd, position - tail.length)
      if (!read.subarray(0, tail.length).equals(tail)) {
        let last = tail
        for await (const chunk of isMuted ? [] : restOfCopy(path, position, tail)) {
          last = Buffer.from(chunk.subarray(-1))
          yield chunk
        }
        yield* startAgain(last)
        continue
      }
      isMuted ??= isCopy(path, fd)
      isMuted &&= mayBeCopy
      const chunk = read.subarray(tail.length)
      if (chunk.length === 0) return
      position += chunk.length
      tail = read.subarray(-TAIL_BYTES)
      if (!isMuted) yield chunk
    }
  }

  for (;;) {
    yield* rest()
    const next = isSameFile(path, fd) ? undefined : quietly(() => openSync(path, 'r'))
    if (next === undefined) {
      yield NOTHING_NEW
      continue
    }
    const archives = archivesAt(path)
    const end = archives.findIndex(archive => isSameFile(archive.path, next))
    const earlier = end === -1 ? archives : archives.slice(0, end)
    const skipped = withoutOwn(
      earlier.filter(archive => !passed.has(archive.path)),
      fd,
    )
    passed = new Set(earlier.map(archive => archive.path))
    yield* rest()
    yield* startAgain(tail)
    // The file may have been rotated several times between two looks.
    for (const archive of skipped) {
      const input = quietly(() => openInput(archive.path)) ?? quietly(() => openInput(`${archive.path}.gz`))
      if (input) yield* unpacked(chunksOf(input))
    }
    closeSync(fd)
    fd = next
  }
}

/** Leaves out the archive that `fd` has become. Once that is compressed, only its place in the order tells it. */
function withoutOwn(archives: readonly Archive[], fd: number): Archive[] {
  const own =
    archives.find(archive => isSameFile(archive.path, fd)) ??
    archives.slice(0, 1).find(({ path, files }) => !files.includes(path))
  return archives.filter(archive => archive !== own)
}

function isSameFile(path: string, fd: number): boolean {
  return statSync(path, { throwIfNoEntry: false })?.ino === fstatSync(fd).ino
}

function archivesAt(path: string): Archive[] {
  return quietly(() => archivesOf(path)) ?? []
}
