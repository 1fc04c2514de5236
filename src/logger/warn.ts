import { current } from '../config/current.js'
import { warnOnce } from '../diagnostics/warnings.js'

/** `warnOnce`, for a call that can come before the first line. The warning needs the active format. */
export function warnInFormat(message: string): void {
  current()
  warnOnce(message)
}
