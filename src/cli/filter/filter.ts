import type { Renames } from '../../format/renames.js'
import type { Select } from '../input/lines.js'
import type { Entry } from '../recognise/entry.js'
import { shortcutFor } from './shortcut.js'
import type { Probe, Test, Verdict } from './test.js'

/** Tests that must all hold. */
export class Filter {
  /** Passes over the lines that cannot match, before they are decoded. */
  readonly select: Select | undefined
  readonly maySpin: boolean
  readonly keepsUnranked: boolean
  readonly probes: readonly Probe[]

  constructor(
    private readonly tests: readonly Test[],
    renames: Renames,
  ) {
    this.select = renames.size === 0 ? shortcutFor(tests) : undefined
    this.maySpin = tests.some(({ maySpin }) => maySpin)
    this.keepsUnranked = tests.some(({ keepsUnranked }) => keepsUnranked)
    this.probes = tests.flatMap(({ probe }) => probe ?? [])
  }

  /** A line that fails one test is judged, whatever another lacks. */
  judge(entry: Entry): Verdict {
    let verdict: Verdict = true
    if (entry.info) for (const probe of this.probes) probe.see(entry)
    for (const test of this.tests) {
      const next = test.judge(entry)
      if (next === false) return false
      if (verdict === true) verdict = next
    }
    return verdict
  }
}
