import { within } from '../context/run.js'
import { inBackground } from '../platform/timers.js'
import type { Config } from './config.js'
import { type RulesFile, readRulesFile } from './rules-file.js'
import { VARIABLES, WATCHED_KEYS } from './settings.js'

const POLL_MS = 500
/** An editor may empty or remove the file before it writes it, so a change counts once it has lasted this long. */
const SETTLE_MS = 100

/**
 * Calls `onChange` once, when the file no longer reads as `known` does. Returns the way to stop.
 *
 * It polls by path: events are not sent for a swapped symlink, a file that is yet to be made, or a network disk.
 */
export function watchFile(known: RulesFile, onChange: (file: RulesFile) => void): () => void {
  let cancel: () => void
  const lookAfter = (wait: number, seen: RulesFile): void => {
    cancel = inBackground(() => {
      const file = readRulesFile(known.path, known.text)
      if (isSame(file, known)) lookAfter(POLL_MS, known)
      else if (isSame(file, seen)) onChange(file)
      else lookAfter(SETTLE_MS, file)
    }, wait)
  }
  within(undefined, () => lookAfter(POLL_MS, known))
  return () => cancel()
}

function isSame(a: RulesFile, b: RulesFile): boolean {
  return a.text === b.text && a.refusal === b.refusal
}

/** `NLOGS_LEVEL=debug (was warn)`, for each setting whose value in force differs. */
export function changesBetween(before: Config, after: Config): string[] {
  return WATCHED_KEYS.flatMap(key => {
    const [old, now] = [before, after]
      .map(({ origins }) => origins.get(key)?.value)
      .map(value => (value === undefined ? value : String(value)))
    return old === now
      ? []
      : [`NLOGS_${VARIABLES[key][0]}${now === undefined ? ' is unset' : `=${now}`} (was ${old ?? 'unset'})`]
  })
}
