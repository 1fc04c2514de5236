import { rejection } from '../settings/rejection.js'
import { asBoolean, readBoolean, readDuration, readEntries } from '../settings/values.js'
import type { Settings } from './settings.js'

/** What request tracing takes from the configuration, as `nlogs/register` has no options. */
export interface HttpSettings {
  readonly ignore: readonly string[]
  readonly slowMs: number | undefined
  readonly logsCalls: boolean
}

export function readHttp(settings: Settings): HttpSettings {
  return {
    ignore: settings.read('httpIgnore', (value, onInvalid) => readEntries(value, onInvalid, readPath)) ?? [],
    slowMs: settings.read('httpSlow', value => (asBoolean(value) === false ? Infinity : readDuration(value))),
    logsCalls: settings.read('httpCalls', readBoolean) ?? false,
  }
}

/** `/static/*` says what `/static/` means anyway. Any other pattern would match nothing, in silence. */
function readPath(entry: string): string {
  const path = entry.replace(/(?<=.\/)\*{1,2}$/, '')
  if (/^\/[^*?{]*$/.test(path)) return path
  throw rejection(entry, 'a path such as /health, which covers all below it')
}
