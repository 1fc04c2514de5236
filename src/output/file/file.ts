import { homedir } from 'node:os'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { shared } from '../../platform/shared.js'
import { option, readBoolean, readCount, readDuration, readSize, rejection } from '../../settings/values.js'
import { CAN_BATCH } from '../batch.js'
import { type Output, type OutputOptions, outputOf, type Sink } from '../output.js'
import type { Retention } from './archives.js'
import { LogFile, type Rotation } from './log-file.js'

/** What `fileOutput` takes. With neither `size` nor `every`, the file is never rotated. */
export interface FileOutputOptions extends OutputOptions {
  /** Rotate before the file would grow past this: bytes, or text such as `'10mb'`. */
  size?: number | string | undefined
  /** Rotate when a new period begins, counted in UTC: milliseconds, or text such as `'1d'`. */
  every?: number | string | undefined
  /** How many archives to keep, or for how long (`'30d'`). By default all are kept. */
  keep?: number | string | undefined
  /** Compress archives, in the background. */
  gzip?: boolean | undefined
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
  const rotation: Rotation = {
    size: option('size', options.size, readSize) ?? Infinity,
    every: option('every', options.every, readDuration) ?? Infinity,
    keep: option('keep', options.keep, readRetention) ?? {},
    gzip: option('gzip', options.gzip, readBoolean) ?? false,
  }
  let isBatched = false
  let file: LogFile | undefined
  const attach = (): LogFile => {
    file = files.get(absolute) ?? new LogFile(absolute, rotation)
    file.rotateBy(rotation)
    files.set(absolute, file)
    return file
  }

  const sink: Sink = {
    label: `file ${absolute}`,
    kind: 'local',
    resource: absolute,
    formatter: 'json',
    start({ buffer }: { buffer: boolean }): void {
      isBatched = buffer && CAN_BATCH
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
  return outputOf(sink, options, ['size', 'every', 'keep', 'gzip'])
}

function absolutePath(path: unknown): string {
  const href = (path as { href?: unknown } | undefined)?.href
  if (typeof href === 'string') return fileURLToPath(href)
  if (typeof path !== 'string' || path === '') throw rejection(path, 'the path of a file')
  // A shell expands `~` only at the start of a value, and a .env file not at all.
  return resolve(path.replace(/^~(?=[\\/])/, homedir))
}

function readRetention(value: unknown): Retention {
  return /[a-z]/i.test(String(value)) ? { age: readDuration(value) } : { count: readCount(value) }
}
