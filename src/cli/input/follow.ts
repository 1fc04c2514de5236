import { closeSync, fstatSync, statSync } from 'node:fs'
import { resolve } from 'node:path'
import { type Archive, archivesOf } from '../../output/file/archive-names.js'
import { chunksOf, type Input, openInput, readChunk, unpacked } from './bytes.js'

const NOTHING_NEW = Buffer.alloc(0)

/** The bytes of a file as it grows, is cut back, or is replaced. An empty chunk means there is nothing new for now. */
export async function* follow({ name, fd: first }: Input): AsyncGenerator<Buffer> {
  const path = resolve(name)
  let passed = new Set(
    archivesAt(path)
      .filter(archive => !holds(archive, first))
      .map(archive => archive.path),
  )
  let fd = first
  let position = 0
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
    const next = isSameFile(path, fd) ? undefined : tryToOpen(path)
    if (!next) {
      yield NOTHING_NEW
      continue
    }
    const archives = archivesAt(path)
    const end = archives.findIndex(archive => holds(archive, next.fd))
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
      const input = tryToOpen(archive.path) ?? tryToOpen(`${archive.path}.gz`)
      if (input) yield* unpacked(chunksOf(input))
    }
    closeSync(fd)
    fd = next.fd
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
  try {
    return archivesOf(path)
  } catch {
    return []
  }
}

function tryToOpen(path: string): Input | undefined {
  try {
    return openInput(path)
  } catch {
    return undefined
  }
}
