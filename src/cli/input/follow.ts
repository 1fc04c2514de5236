import { closeSync, fstatSync, openSync, statSync } from 'node:fs'
import { resolve } from 'node:path'
import { type Archive, archivesOf } from '../../output/file/archive-names.js'
import { chunksOf, openInput, readChunk } from './bytes.js'
import { unpacked } from './compression.js'

const NOTHING_NEW = Buffer.alloc(0)

/** The bytes of a file as it grows, is cut back, or is replaced. An empty chunk means there is nothing new for now. */
export async function* follow(name: string, first: number, start: number): AsyncGenerator<Buffer> {
  const path = resolve(name)
  let passed = new Set(
    archivesAt(path)
      .filter(archive => !holds(archive, first))
      .map(archive => archive.path),
  )
  let fd = first
  let position = start
  let isAtLineEnd = true

  function* rest(): Generator<Buffer> {
    for (let chunk = readChunk(fd, position); chunk.length > 0; chunk = readChunk(fd, position)) {
      position += chunk.length
      // The zero is the second half of a line feed in UTF-16.
      isAtLineEnd = chunk.at(-1) === 0x0a || chunk.at(-1) === 0
      yield chunk
    }
  }

  for (;;) {
    if (fstatSync(fd).size < position) position = 0
    yield* rest()
    const next = isSameFile(path, fd) ? undefined : attempt(() => openSync(path, 'r'))
    if (next === undefined) {
      yield NOTHING_NEW
      continue
    }
    const archives = archivesAt(path)
    const end = archives.findIndex(archive => holds(archive, next))
    const earlier = end === -1 ? archives : archives.slice(0, end)
    const skipped = withoutOwn(
      earlier.filter(archive => !passed.has(archive.path)),
      fd,
    )
    passed = new Set(earlier.map(archive => archive.path))
    yield* rest()
    if (!isAtLineEnd) yield Buffer.from('\n')
    // The file may have been rotated several times between two looks.
    for (const archive of skipped) {
      const input = attempt(() => openInput(archive.path)) ?? attempt(() => openInput(`${archive.path}.gz`))
      if (input) yield* unpacked(chunksOf(input))
    }
    closeSync(fd)
    fd = next
    position = 0
    isAtLineEnd = true
  }
}

/** Leaves out the archive that `fd` has become. Once that is compressed, only its place in the order tells it. */
function withoutOwn(archives: readonly Archive[], fd: number): Archive[] {
  const own =
    archives.find(archive => holds(archive, fd)) ??
    archives.slice(0, 1).find(({ path, files }) => !files.includes(path))
  return archives.filter(archive => archive !== own)
}

function holds({ path }: Archive, fd: number): boolean {
  return isSameFile(path, fd)
}

function isSameFile(path: string, fd: number): boolean {
  return statSync(path, { throwIfNoEntry: false })?.ino === fstatSync(fd).ino
}

function archivesAt(path: string): Archive[] {
  return attempt(() => archivesOf(path)) ?? []
}

/** A file may be gone by the time that it is opened. */
function attempt<T>(step: () => T): T | undefined {
  try {
    return step()
  } catch {
    return undefined
  }
}
