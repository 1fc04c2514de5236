import { LONGEST_LINE } from '../input/lines.js'
import { parseJson } from '../parse/json.js'
import type { Unwrapped } from './envelopes.js'

interface Joined {
  readonly unwrapped: Unwrapped
  /** The lines of the file that it came from. */
  readonly raw: string
}

const MOST_STREAMS = 100

/** Joins the parts into which a runtime has split a long line. Those of two streams may come by turns. */
export class SplitLines {
  private readonly waiting = new Map<string | undefined, Joined>()
  private length = 0

  /** The whole line, once its last part has come or there is no more room to wait. It has its first part's time. */
  join(part: Unwrapped, raw: string): Joined | undefined {
    const { stream, isPartial, content } = part
    const before = stream === undefined ? undefined : this.waiting.get(stream)
    if (!before && (!isPartial || isWholeJson(content))) return { unwrapped: part, raw }
    const joined = before
      ? {
          unwrapped: { ...before.unwrapped, content: `${before.unwrapped.content}${content}` },
          raw: `${before.raw}\n${raw}`,
        }
      : { unwrapped: part, raw }
    this.waiting.delete(stream)
    this.length -= before?.raw.length ?? 0
    const hasRoom = this.length + joined.raw.length < LONGEST_LINE && this.waiting.size < MOST_STREAMS
    if (!isPartial || !hasRoom) return joined
    this.waiting.set(stream, joined)
    this.length += joined.raw.length
    return undefined
  }

  /** The lines whose last part never came. */
  rest(): Joined[] {
    const rest = [...this.waiting.values()]
    this.waiting.clear()
    return rest
  }
}

/** Some tools write Docker's envelope without the line end that marks a last part. */
function isWholeJson(content: unknown): boolean {
  return (
    typeof content === 'string' && content.startsWith('{') && content.endsWith('}') && parseJson(content) !== undefined
  )
}
