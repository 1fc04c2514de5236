import { readBoolean, readDuration, splitList } from '../settings/values.js'
import type { Settings } from './settings.js'

/** What request tracing takes from the configuration, as `nlogs/register` has no options. */
export interface HttpSettings {
  readonly ignore: readonly string[]
  readonly slowMs: number | undefined
  readonly logsCalls: boolean
}

export function readHttp(settings: Settings): HttpSettings {
  return {
    ignore: settings.read('httpIgnore', splitList) ?? [],
    slowMs: settings.read('httpSlow', readDuration),
    logsCalls: settings.read('httpCalls', readBoolean) ?? false,
  }
}
