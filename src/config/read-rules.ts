import { isObject } from '../record/info.js'
import type { Named, Rules } from '../rules/filter.js'
import { BUILT_IN_RANKS, OFF_WORDS, type Ranks } from '../rules/levels.js'
import { readRules, unlessEmpty } from '../rules/read.js'
import { isSampled, readSampleRules, type SampleRule } from '../rules/sampling.js'
import { readThrottleRules, type ThrottleRule } from '../rules/throttling.js'
import { rejection } from '../settings/rejection.js'
import { asBoolean, readCount } from '../settings/values.js'
import type { RulesFile } from './rules-file.js'
import type { Settings } from './settings.js'

/** All that decides which lines are written, and so all that a watched file can change. */
export interface Selection {
  readonly rules: Rules
  readonly replay: number
  /** `keeps` goes by the rate that names no category, and gives a new trace its sampled flag. */
  readonly sampling: (Named<readonly SampleRule[]> & { keeps(traceId: string): boolean }) | undefined
  readonly throttling: Named<readonly ThrottleRule[]> | undefined
}

/** What `NLOGS_REPLAY=true` means. */
const USUAL_REPLAY = 50

export function readRanks(value: unknown): Ranks {
  if (!isObject(value)) throw rejection(value, 'an object of names and ranks, such as { audit: 45 }')
  const ranks = new Map(BUILT_IN_RANKS)
  for (const [typed, rank] of Object.entries(value)) {
    if (rank === undefined) continue
    const name = typed.toLowerCase()
    if (!/^[a-z][\w-]*$/.test(name)) throw rejection(typed, 'a name of letters, digits, - and _')
    if (BUILT_IN_RANKS.has(name) || OFF_WORDS.includes(name) || name === 'all')
      throw new TypeError(`"${typed}" is taken`)
    if (!Number.isFinite(rank)) throw rejection(rank, `a rank for "${typed}", such as 45`)
    ranks.set(name, rank as number)
  }
  return new Map([...ranks].sort(([, a], [, b]) => a - b))
}

export function readSelection(settings: Settings, ranks: Ranks, file: RulesFile | undefined): Selection {
  if (file) settings.overlay(file)
  const sampling = settings.named('sample', (value, onInvalid) => unlessEmpty(readSampleRules(value, onInvalid)))
  const rate = sampling?.value.findLast(({ pattern }) => !pattern)?.rate ?? 1
  return {
    rules: readRules(settings, ranks),
    replay: settings.read('replay', readReplay) ?? 0,
    sampling: sampling && { ...sampling, keeps: traceId => isSampled(traceId, rate) },
    throttling: settings.named('throttle', (value, onInvalid) => unlessEmpty(readThrottleRules(value, onInvalid))),
  }
}

function readReplay(value: unknown): number {
  const isOn = /^\d+$/.test(String(value)) ? undefined : asBoolean(value)
  return isOn === undefined ? readCount(value) : isOn ? USUAL_REPLAY : 0
}
