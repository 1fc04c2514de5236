import { readdirSync } from 'node:fs'
import { join, parse } from 'node:path'
import { randomHex } from '../../platform/host.js'

/** `.2026-03-01T09-30-00.123Z-1a2b3c`: when its last line was written, and a tag that no other process picks. */
const STAMP = /^\.(\d{4}-\d\d-\d\dT\d\d)-(\d\d)-(\d\d\.\d{3}Z)-[0-9a-f]{6}$/
const COMPRESSED_ENDING = /^(?:\.gz(?:\.[0-9a-f]{6}\.tmp)?)?$/
const STAMP_LENGTH = 32

export interface Archive {
  /** The path before compression. */
  readonly path: string
  readonly time: number
  /** All that exists of it: the plain file, the gzip file, half-made gzip files. */
  readonly files: string[]
}

export function archivePath(livePath: string, time: number): string {
  const { dir, name, ext } = parse(livePath)
  return join(dir, `${name}.${new Date(time).toISOString().replaceAll(':', '-')}-${randomTag()}${ext}`)
}

/** Oldest first. Only names that `archivePath` could have made are listed, so no other file is ever touched. */
export function archivesOf(livePath: string): Archive[] {
  const { dir, name, ext } = parse(livePath)
  const archives = new Map<string, Archive>()
  for (const file of readdirSync(dir).sort()) {
    const end = name.length + STAMP_LENGTH
    const stamp = file.startsWith(name) && file.startsWith(ext, end) ? STAMP.exec(file.slice(name.length, end)) : null
    if (!stamp || !COMPRESSED_ENDING.test(file.slice(end + ext.length))) continue
    const path = join(dir, file.slice(0, end + ext.length))
    const archive = archives.get(path) ?? { path, time: Date.parse(stamp.slice(1).join(':')), files: [] }
    archive.files.push(join(dir, file))
    archives.set(path, archive)
  }
  return [...archives.values()]
}

export function randomTag(): string {
  return randomHex(3)
}
