import { existsSync, renameSync, rmSync, statSync } from 'node:fs'
import { within } from '../../context/run.js'
import { callOnError, reasonOf, warnOnce } from '../../diagnostics/warnings.js'
import { now } from '../../platform/clock.js'
import { setExitTask } from '../../platform/exit.js'
import { clearRealTimeout, monotonicMs, pause, setRealTimeout } from '../../platform/timers.js'
import { type Archive, archivePath, archivesOf, randomTag } from './archive-names.js'
import { compress, GRACE_MS } from './compress.js'

export interface Retention {
  readonly count?: number
  /** Milliseconds. */
  readonly age?: number
}

/** A half-made gzip file that has not grown for this long was left by a process that died. */
const ABANDONED_MS = 2000
/** A date that is off by more than this is from a clock that has been set since. */
const CLOCK_SLACK_MS = 60_000
const IN_USE_CODES: readonly unknown[] = ['EPERM', 'EBUSY', 'EACCES']
const TRIES = 4

/** The archives of one live file. The folder is their only state, so a restart or another process sees the same. */
export class Archives {
  private lastTime = 0
  private isWanted = false
  private timer: NodeJS.Timeout | undefined
  private compressing: Promise<void> | undefined

  constructor(readonly livePath: string) {}

  /** Makes the live file an archive, in one rename: a kill at any moment leaves it under one name or the other. */
  add(modifiedAt: number): void {
    const time = Math.floor(modifiedAt)
    // Archives of one millisecond are kept in order, but a clock that was set back is believed.
    this.lastTime = time > this.lastTime || time < this.lastTime - CLOCK_SLACK_MS ? time : this.lastTime + 1
    try {
      renameSync(this.livePath, archivePath(this.livePath, this.lastTime))
    } catch (error) {
      // Another process got there first.
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error
    }
  }

  /** Prunes now, and compresses later, off the logging path. */
  tidy({ count = Infinity, age = Infinity }: Retention, gzip: boolean): void {
    if (count !== Infinity || age !== Infinity) this.prune(count, age)
    if (!gzip) return
    this.isWanted = true
    setExitTask('beforeExit', this.finish, true)
    this.timer ??= within(undefined, () => setRealTimeout(this.finish, GRACE_MS).unref())
  }

  /** Compresses what is waiting. It runs by itself; calling it waits for the result. */
  readonly finish = (): Promise<void> => {
    clearRealTimeout(this.timer)
    this.timer = undefined
    setExitTask('beforeExit', this.finish, false)
    this.compressing = (this.compressing ?? Promise.resolve()).then(() => this.compressAll())
    return this.compressing
  }

  private prune(count: number, age: number): void {
    try {
      const present = Math.max(now(), this.lastTime)
      // An archive with a date still to come was written before the clock was set back, and so before the others.
      const rank = ({ time }: Archive): number => (time === this.lastTime ? 0 : time > present + CLOCK_SLACK_MS ? 2 : 1)
      const surplus = archivesOf(this.livePath)
        .reverse()
        .sort((a, b) => rank(a) - rank(b))
        .filter(({ time }, index) => index >= count || now() - time > age)
      for (const file of surplus.flatMap(({ files }) => files)) rmSync(file, { force: true })
    } catch (error) {
      this.report('pruned', error)
    }
  }

  private async compressAll(): Promise<void> {
    if (!this.isWanted) return
    this.isWanted = false
    try {
      // Newest first: should archives pile up, pruning takes the oldest anyway.
      for (const { path } of archivesOf(this.livePath)
        .filter(({ path, files }) => files.some(file => file !== `${path}.gz`))
        .reverse()) {
        await this.compressWhenFree(path)
      }
    } catch (error) {
      this.report('compressed', error)
    }
  }

  /** Windows refuses to replace, delete or open a file that another process is using or has just deleted. */
  private async compressWhenFree(path: string): Promise<void> {
    for (let tries = 1; ; tries++) {
      try {
        return await this.compressOne(path)
      } catch (error) {
        if (process.platform !== 'win32' || !IN_USE_CODES.includes((error as NodeJS.ErrnoException).code)) throw error
        // Only a complete gzip file gets this name: another process was first, and has yet to let go of it.
        if (existsSync(`${path}.gz`)) return
        if (tries === TRIES) throw error
        await pause(GRACE_MS * tries)
      }
    }
  }

  private async compressOne(path: string): Promise<void> {
    const sightings: Sightings = new Map()
    for (;;) {
      const files = archivesOf(this.livePath).find(archive => archive.path === path)?.files ?? []
      const partials = files.filter(file => file.endsWith('.tmp'))
      const wait = Math.max(
        timeLeft(path, GRACE_MS, sightings),
        ...partials.map(file => timeLeft(file, ABANDONED_MS, sightings)),
      )
      if (wait > 0) {
        await pause(Math.min(wait, GRACE_MS))
        continue
      }
      for (const file of partials) rmSync(file, { force: true })
      if (files.includes(path)) await compress(path, `${path}.gz.${randomTag()}.tmp`)
      return
    }
  }

  private report(verb: string, error: unknown): void {
    // The whole folder was removed from outside, and the archives with it.
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return
    const message = `the archives of ${this.livePath} cannot be ${verb} (${reasonOf(error)})`
    if (warnOnce(message, `${verb} ${this.livePath}`)) callOnError(message, error)
  }
}

/** By path, a file's last change and when that was first seen. */
type Sightings = Map<string, { readonly ctimeMs: number; readonly seenAt: number }>

/**
 * How long until the file has been left alone for `period`. Its date can only shorten the wait, as the wall clock may
 * stand still or have been set.
 */
function timeLeft(path: string, period: number, sightings: Sightings): number {
  const ctimeMs = statSync(path, { throwIfNoEntry: false })?.ctimeMs
  if (ctimeMs === undefined) return 0
  const known = sightings.get(path)
  const seenAt = known?.ctimeMs === ctimeMs ? known.seenAt : monotonicMs()
  sightings.set(path, { ctimeMs, seenAt })
  return period - Math.max(now() - ctimeMs, monotonicMs() - seenAt)
}
