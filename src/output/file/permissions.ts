import { chmodSync, fchmodSync, fchownSync, fstatSync, type Stats } from 'node:fs'
import { quietly } from '../../patch/wrap.js'
import { rejection } from '../../settings/rejection.js'
import { unquote } from '../../settings/values.js'

export const PERMISSION_BITS = 0o777
const OWNER_READ_WRITE = 0o600

/** Text is octal, as for chmod. A number such as 600, whose `0o` was forgotten, is refused. */
export function readMode(value: unknown): number {
  const digits = typeof value === 'string' ? /^(?:0o?)?([0-7]{3})$/i.exec(unquote(value))?.[1] : undefined
  const mode = digits ? Number.parseInt(digits, 8) : value
  const isMode = typeof mode === 'number' && mode === (mode & PERMISSION_BITS)
  if (isMode && (mode & OWNER_READ_WRITE) === OWNER_READ_WRITE) return mode
  throw rejection(value, "a mode that lets the owner read and write, such as '640' or 0o640")
}

/** Gives the open file exactly these permissions, whatever the umask. */
export function setMode(fd: number, path: string, mode: number): void {
  // Windows has a read-only flag, and no modes.
  if (process.platform === 'win32' || (fstatSync(fd).mode & PERMISSION_BITS) === mode) return
  if (hasPermissionModel()) chmodSync(path, mode)
  else fchmodSync(fd, mode)
}

/**
 * Gives the open file the owner, group and mode of `model`, as far as this process may. It was made with the model's
 * mode less the umask, so where a step fails it is no more open than that.
 */
export function copyPermissions(fd: number, path: string, model: Stats, mode: number = model.mode): void {
  const own = fstatSync(fd)
  // Only root may give a file away, but an owner may choose among its own groups.
  if (own.gid !== model.gid) quietly(() => fchownSync(fd, -1, model.gid))
  quietly(() => setMode(fd, path, mode & PERMISSION_BITS))
  if (own.uid !== model.uid) quietly(() => fchownSync(fd, model.uid, -1))
}

/** Under Node's `--permission`, only the calls that name a path may change a file's metadata. */
export function hasPermissionModel(): boolean {
  return (process as { permission?: unknown }).permission !== undefined
}
