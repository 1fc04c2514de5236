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
  readonly maySpin?: boolean | undefined
  readonly keepsUnranked?: boolean
  readonly probe?: Probe
}

/** Looks at records, whatever the tests say of them, for a sign that its test asks for something that is not there. */
export interface Probe {
  /** What a line must match to be of interest, for as long as any is. */
  pattern(): RegExp | undefined
  see(record: ParsedRecord): void
  /** Gives its notice, once. */
  finding(): string | undefined
}

export const IS_RECORD: Test = { judge: onRecords(() => true) }

export function onRecords(judge: (record: ParsedRecord) => Verdict): Test['judge'] {
  return entry => (entry.info ? judge(entry) : 'record')
}
