import { homedir } from 'node:os'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { warnOnce } from '../../diagnostics/warnings.js'
import { shared } from '../../platform/shared.js'
import { rejection } from '../../settings/rejection.js'
import { option } from '../../settings/values.js'
import { canBatch } from '../batch.js'
import { type Output, type OutputOptions, outputOf, type Sink } from '../output.js'
import { inheritedSink } from './inherited.js'
import { LogFile } from './log-file.js'
import { readMode } from './permissions.js'
import { type Rotation, type RotationOptions, readRotation } from './rotation.js'

/** What `fileOutput` takes. With neither `size` nor `every`, the file is never rotated. */
export interface FileOutputOptions extends OutputOptions, RotationOptions {
  /** The permissions of the file and its archives: `0o600` or `'600'`. By default they keep those that the file has. */
  mode?: number | string | undefined
}

/** One for each path, so that it stays open from one configuration to the next. */
const files = shared('files', () => new Map<string, LogFile>())

/**
 * Appends lines to a file, as JSON unless told otherwise. Its folder is made, and several processes may share it.
 *
 * @example
 * fileOutput('logs/app.log', { size: '10mb', keep: 7, gzip: true })
 */
export function fileOutput(path: string | { readonly href: string }, options: FileOutputOptions = {}): Output {
  const absolute = absolutePath(path)
  const rotation = readRotation(options)
  const mode = option('mode', options.mode, readMode)
  const sink = inheritedSink(absolute) ?? fileSink(absolute, rotation, mode)
  return outputOf(sink, options, ['size', 'every', 'timezone', 'keep', 'gzip', 'mode'])
}

function fileSink(path: string, rotation: Rotation, mode: number | undefined): Sink {
  const label = `file ${path}`
  let isBatched = false
  let file: LogFile | undefined
  const attach = (): LogFile => {
    file = files.get(path) ?? new LogFile(path, rotation, mode)
    file.configure(rotation, mode)
    files.set(path, file)
    for (const warning of rotation.warnings) warnOnce(`${label}: ${warning}`)
    return file
  }

  return {
    label,
    kind: 'local',
    resource: path,
    formatter: 'json',
    start({ buffer }: { buffer: boolean }): void {
      isBatched = buffer && canBatch()
      attach().batch.flush()
    },
    write(line, { time }): void {
      if (isBatched) (file ?? attach()).batch.add(line)
      else (file ?? attach()).write(line, time)
    },
    endBatch: () => file?.batch.flush(),
    flush: () => file?.batch.flush(),
    close: () => file?.close(),
    reopen: () => file?.release(),
  }
}

function absolutePath(path: unknown): string {
  const href = (path as { href?: unknown } | undefined)?.href
  if (typeof href === 'string') return fileURLToPath(href)
  if (typeof path !== 'string' || path === '') throw rejection(path, 'the path of a file')
  // A shell expands `~` only at the start of a value, and a .env file not at all.
  return resolve(path.replace(/^~(?=[\\/])/, homedir))
}
