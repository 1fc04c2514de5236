import { isExiting, setExitTask } from '../platform/exit.js'
import { callOnError, countOf, warn } from './warnings.js'

/** A spell in which an output takes no lines: reported once as it starts, and with its count as it ends. */
export class Outage {
  private isActive = false
  private missed = 0

  /** `fate` follows the count, where the lines have gone elsewhere. */
  constructor(
    private readonly label: string,
    private readonly fate: string = '',
  ) {}

  fail(problem: string, lines: number, cause?: unknown): void {
    this.missed += lines
    if (this.isActive) return
    this.isActive = true
    setExitTask('exit', this.giveUp, true)
    warn(`${this.label} ${problem}`)
    callOnError(`${this.label} ${problem}`, cause)
  }

  recover(): void {
    if (this.isActive) this.end('works again; it lost')
  }

  readonly giveUp = (): void => {
    if (this.isActive) this.end('lost')
  }

  private end(verb: string): void {
    const { missed } = this
    // An exit handler of the app may log on; that is the same outage.
    this.isActive = isExiting() && verb === 'lost'
    this.missed = 0
    setExitTask('exit', this.giveUp, false)
    if (missed > 0) warn(`${this.label} ${verb} ${countOf(missed, 'line')}${this.fate}`)
  }
}
