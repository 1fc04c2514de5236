import type { Entry, ParsedRecord } from '../recognise/entry.js'

/** Whether a line is shown, or what it lacks to be judged. */
export type Verdict = boolean | 'record' | 'level' | 'time' | 'date'

/** One flag's part of a filter. */
export interface Test {
  readonly judge: (entry: Entry) => Verdict
  /** Something that the bytes of a JSON line of ours, read as Latin-1, must match for the line to pass. */
  readonly needle?: RegExp | undefined
  /** True for a rank at which no record passes. */
  readonly refusesRank?: ((rank: number) => boolean) | undefined
  /** It runs a user's regular expression, which may take any time. */
  readonly maySpin?: boolean
}

export const IS_RECORD: Test = { judge: onRecords(() => true) }

export function onRecords(judge: (record: ParsedRecord) => Verdict): Test['judge'] {
  return entry => (entry.info ? judge(entry) : 'record')
}
