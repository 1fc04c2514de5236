import { readlinkSync, realpathSync } from 'node:fs'
import { dirname, resolve } from 'node:path'

/** As many as Linux follows. */
const MOST_LINKS = 40
/** These names stand for something that a process holds open, and are no ordinary links. */
const DESCRIPTOR = /^\/dev\/(stdout|stderr)$|^\/(?:dev|proc\/(self|\d+))\/fd\/(\d+)$/

/** Where a path's symbolic links lead, even if no file is there yet. */
export function targetOf(path: string): string {
  let target = path
  try {
    for (let links = 0; links < MOST_LINKS && !DESCRIPTOR.test(target); links++) {
      const link = readlinkSync(target)
      // A `..` in the link starts from the real folder.
      target = resolve(realpathSync(dirname(target)), link)
    }
  } catch {
    // It is not a link.
  }
  return target
}

/** The descriptor of this process that a path such as `/dev/stdout` names, itself or through links. */
export function descriptorAt(path: string): number | undefined {
  const [, name, owner = 'self', fd] = DESCRIPTOR.exec(targetOf(path)) ?? []
  if (name) return name === 'stdout' ? 1 : 2
  return fd && (owner === 'self' || Number(owner) === process.pid) ? Number(fd) : undefined
}
