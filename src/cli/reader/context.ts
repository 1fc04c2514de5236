import type { Verdict } from '../filter/test.js'
import type { Flags } from '../flags.js'
import type { Entry } from '../recognise/entry.js'
import { Latest } from './latest.js'

/** Shows the lines around each match in one file, as grep's `-B` and `-A` do. */
export class Context {
  private readonly held: Latest<readonly [Entry, Verdict]>
  private owed = 0
  /** How many lines have come since the last that was shown, if one was. */
  private passed = -Infinity

  /** `onShown` takes back the count of a line that could not be judged, but is shown. */
  constructor(
    private readonly flags: Pick<Flags, 'before' | 'after' | 'strict'>,
    private readonly show: (entry: Entry) => void,
    private readonly onShown: (lack: string) => void,
  ) {
    this.held = new Latest(flags.before)
  }

  take(entry: Entry, verdict: Verdict): void {
    if (this.flags.strict && !entry.info) return
    if (verdict === true) {
      const shown = [...this.held.drain(), [entry, verdict] as const]
      for (const [index, [line, itsVerdict]] of shown.entries()) {
        line.isAfterGap = index === 0 && this.passed >= shown.length
        this.give(line, itsVerdict)
      }
      this.owed = this.flags.after
      this.passed = 0
    } else if (this.owed > 0) {
      this.owed--
      this.give(entry, verdict)
    } else {
      this.held.add([entry, verdict])
      this.passed++
    }
  }

  private give(entry: Entry, verdict: Verdict): void {
    if (typeof verdict === 'string') this.onShown(verdict)
    this.show(entry)
  }
}
